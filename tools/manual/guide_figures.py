"""Run the examples of docs/guide.md, and save each figure as the image that follows it."""

import doctest
import re
from importlib.resources import files
from pathlib import Path

import matplotlib.pyplot as plt

GUIDE = Path(__file__).resolve().parents[2] / "docs/guide.md"


def main() -> None:
    """Write the images."""
    plt.switch_backend("Agg")
    plt.style.use(str(files("depthlib.compendium") / "compendium.mplstyle"))
    *parts, _ = re.split(r"!\[.*\]\((.*)\)", GUIDE.read_text("utf-8"))
    names: dict[str, object] = {}
    for text, image in zip(parts[::2], parts[1::2], strict=True):
        exec(doctest.script_from_examples(text), names)
        plt.savefig(GUIDE.parent / image)
        plt.close()


if __name__ == "__main__":
    main()
