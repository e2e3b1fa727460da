"""The runner, on a small notebook that can be made to fail, die or wait."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest
from small_notebooks import reproduce

from depthlib.compendium import Experiment, _folder

pytestmark = pytest.mark.slow
# On Windows SIGTERM is the kill that no process can catch.
KILLS = ["SIGTERM", "SIGINT"] if sys.platform == "win32" else ["SIGKILL", "SIGTERM", "SIGINT"]


def contents(out):
    files = (path for path in out.rglob("*") if path.is_file() and ".work" not in path.parts)
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}


def manifest(out):
    return json.loads((out / "manifest.json").read_text())


def computed(out):
    """Return the cases that were begun since the last call."""
    log = out.parent / "log"
    sizes = log.read_text().split()
    log.write_text("")
    return "".join(sizes)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    return tmp_path_factory.mktemp("first_run") / "out"


@pytest.fixture
def earlier_results(out, first_run):
    """Fill `out` with the results of `first`. One run serves all the tests."""
    if not first_run.exists():
        assert reproduce(first_run, "first") == 0
    shutil.copytree(first_run, out)
    (out.parent / "log").write_text("")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["frist"], "Did you mean first?"),
        (["-p", "sead", "1"], "Did you mean seed?"),
        (["-p", "seed", "x"], "seed cannot be 'x'"),
        (["-p", "sizes", "[1, -2]"], "sizes cannot be"),
        (["-p", "output_dir", "x"], "--out"),
    ],
)
def test_bad_arguments_are_refused_before_anything_runs(out, capsys, arguments, message):
    assert reproduce(out, *arguments) == 1
    assert message in capsys.readouterr().err
    assert not out.exists()


def test_parameters_keep_their_types_and_other_notebooks_their_results(out):
    assert reproduce(out) == 0
    assert reproduce(out, "second", "-p", "sizes", "[4, 5]", "-p", "flag", "false") == 0
    assert (out / "tables/first.csv").read_text() == "square,label\n1,plain\n4,plain\n9,plain\n"
    assert (out / "tables/second.csv").read_text() == "square,label\n16,plain\n25,plain\n"
    claims = csv.DictReader((out / "claims.csv").read_text().splitlines())
    assert [claim["verdict"] for claim in claims] == ["reproduced", "not comparable"]
    assert {*manifest(out)["files"], "manifest.json"} == set(contents(out))
    assert not (out / ".work").exists()
    texts = [content for name, content in contents(out).items() if not name.endswith(".pdf")]
    assert not any(b"\r" in text for text in texts)


def test_text_stays_text(out):
    assert reproduce(out, "first", "-p", "label", "=1+<b>|$_") == 0
    assert "'=1+<b>|$_" in (out / "tables/first.csv").read_text()
    assert (
        r"=1+\textless{}b\textgreater{}\textbar{}\$\_" in (out / "tables/first.tex").read_text()
    )
    assert "<b>" not in (out / "index.html").read_text()
    assert r"=1+\<b\>\|\$\_" in (out / "sources/nobody.md").read_text()


@pytest.mark.usefixtures("earlier_results")
@pytest.mark.parametrize(
    ("switch", "cause"), [("fail", "switched off"), ("die", "kernel died")]
)
def test_a_failure_names_its_cell_and_loses_nothing(out, capsys, switch, cause):
    before = contents(out)
    (out.parent / switch).touch()
    assert reproduce(out, "first", "-p", "seed", "2") == 1
    error = capsys.readouterr().err.splitlines()[-1]
    assert "first failed in cell In [4] (squares = " in error and cause in error
    assert contents(out) == before

    (out.parent / switch).unlink()
    computed(out)
    assert reproduce(out, "first", "-p", "seed", "2", "--resume") == 0
    assert computed(out) == "3"
    assert "\n2,plain\n8,plain\n18,plain" in (out / "tables/first.csv").read_text()


@pytest.mark.usefixtures("usual_signals", "earlier_results")
@pytest.mark.parametrize("name", KILLS)
def test_a_kill_loses_nothing_and_a_plain_run_recomputes(out, capsys, name):
    before = contents(out)
    (out.parent / "wait").touch()
    script = f"""
import pathlib, signal, sys, threading, time
from depthlib import _cli
from depthlib.compendium import _notebooks
def press_ctrl_c():
    while not pathlib.Path({str(out.parent / "ctrl_c")!r}).exists():
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=press_ctrl_c, daemon=True).start()
_notebooks.notebook_folder = lambda: pathlib.Path({str(out.parent)!r})
sys.exit(_cli.main(["reproduce", "first", "--out", {str(out)!r}]))
"""
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True) as process:
        while "3" not in (out.parent / "log").read_text() and process.poll() is None:
            time.sleep(0.05)
        assert reproduce(out, "first") == 1
        assert "Another run" in capsys.readouterr().err
        if sys.platform != "win32":
            os.killpg(process.pid, signal.Signals[name])
        elif name == "SIGINT":  # a real Ctrl-C would reach the whole console, and so pytest
            (out.parent / "ctrl_c").touch()
        else:
            process.terminate()
        assert process.wait(timeout=60) != 0
    for pid in (out.parent / "kernel").read_text().split():
        with suppress(psutil.NoSuchProcess):
            child = psutil.Process(int(pid))
            for _ in range(600):
                time.sleep(0.1 * (child.status() != psutil.STATUS_ZOMBIE))
            assert child.status() == psutil.STATUS_ZOMBIE, "a process outlived its runner"
    (out.parent / "wait").unlink()
    assert contents(out) == before
    computed(out)
    assert reproduce(out, "first") == 0
    assert computed(out) == "123"


@pytest.mark.usefixtures("earlier_results")
def test_a_move_that_was_cut_short_is_ended_by_the_next_run(out, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_folder.ResultsFolder, "_move_in", lambda self: sys.exit(9))
        with pytest.raises(SystemExit):
            reproduce(out, "first", "-p", "seed", "2")
    (out / ".work/ready/claims.csv").replace(out / "claims.csv")
    with _folder.open_results(out):
        assert manifest(out)["notebooks"]["first"]["parameters"]["seed"] == 2
        assert "18,plain" in (out / "tables/first.csv").read_text()


@pytest.mark.usefixtures("earlier_results")
def test_a_file_that_is_open_elsewhere_is_named_and_nothing_is_lost(out, capsys, monkeypatch):
    held, replace = out / "tables" / "first.csv", Path.replace

    def as_on_windows(source, target):
        if target == held:
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        return replace(source, target)

    with held.open(), monkeypatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(Path, "replace", as_on_windows)
        assert reproduce(out, "first", "-p", "seed", "2") == 1
    assert f"{held} cannot be replaced. Close" in capsys.readouterr().err
    with _folder.open_results(out):
        assert "18,plain" in held.read_text()


@pytest.mark.parametrize("name", ["README.md", "manifest.json", "tables/first.csv"])
def test_a_file_of_the_user_is_never_overwritten(out, capsys, name):
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("mine")
    assert reproduce(out, "first") == 1
    assert str(out / name) in capsys.readouterr().err
    assert contents(out) == {name: b"mine"}


def test_a_folder_of_a_later_format_is_refused(out, capsys):
    out.mkdir()
    (out / "manifest.json").write_text('{"format_version": 99}')
    assert reproduce(out) == 1
    assert "Upgrade depthlib" in capsys.readouterr().err


def test_a_folder_of_format_1_opens_whole(out):
    """The stored folder holds `first`, and two checkpoints of `second`."""
    stored = Path(__file__).parents[1] / "stored" / "format_1"
    shutil.copytree(stored, out)
    (out / "work").rename(out / ".work")
    assert reproduce(out, "second", "--resume") == 0
    assert computed(out) == "3"
    assert manifest(out)["notebooks"]["first"] == manifest(stored)["notebooks"]["first"]
    assert contents(out)["tables/first.csv"] == contents(stored)["tables/first.csv"]
    assert "The first" in (out / "index.html").read_text()


def test_functions_of_one_name_keep_their_own_checkpoints(tmp_path, monkeypatch):
    monkeypatch.setenv("DEPTHLIB_CHECKPOINTS", str(tmp_path))
    functions = [lambda exp: exp + 1, lambda exp: exp - 1, partial(pow, 2), partial(pow, 3)]
    for _ in ("fresh", "resumed"):
        experiment = Experiment("powers", "Nobody", None)
        results = [experiment.run(f, [{"exp": 2}], timed=True) for f in functions]
        assert results == [[3], [1], [4], [9]]
        assert len(list(tmp_path.iterdir())) == 4
