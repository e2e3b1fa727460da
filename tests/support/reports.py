"""Run a report's analysis without a kernel, and a command on a frame."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import depthlib
from depthlib._cli import main
from depthlib._report.analysis import Analysis


class Recorder:
    def __init__(self):
        self.tables, self.figures = {}, {}

    def table(self, name, frame, caption, show=True):
        self.tables[name] = frame

    def figure(self, name, figure, caption):
        self.figures[name] = figure
        plt.close(figure)


def report_on(frame, kind=Analysis, **options):
    recorder = Recorder()
    read = depthlib.read_table(io.StringIO(frame.to_csv(index=False)), **options)
    analysis = kind(read, recorder, 0)
    analysis.find_outliers()
    analysis.draw()
    analysis.rank(None)
    analysis.find_centres()
    analysis.compare_groups()
    analysis.summarise()
    recorder.opening = " ".join(recorder.tables["summary"].finding)
    recorder.methods = recorder.tables["summary_of_methods"].set_index("part")
    return recorder


def noise(n, d, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(n, d))).add_prefix("v")


def printed(capsys, tmp_path, frame, command, *flags):
    frame.to_csv(tmp_path / "table.csv", index=False)
    assert main([command, str(tmp_path / "table.csv"), *flags]) == 0
    out, err = capsys.readouterr()
    return pd.read_csv(io.StringIO(out), keep_default_na=False), err
