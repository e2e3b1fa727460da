"""Say what to do if the kernels are not compiled, before any module asks for one."""

from importlib.util import find_spec
from pathlib import Path

if find_spec("depthlib._core.jobs") is None:
    raise ImportError(
        f"The depthlib in {Path(__file__).parents[1]} is not compiled, and hides any installed "
        "one. Start Python in another folder, or build it there with: pip install -e ."
    )
