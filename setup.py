"""Build the Cython kernels. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("depthlib/_core")
JOBS = min(os.cpu_count() or 1, 8)
COMPILER_FLAGS = [
    "-O3",
    "-g0",
    "-ffp-contract=off",  # the rule for ties counts on every operation being rounded
    "-fno-math-errno",  # these two let loops vectorise, and change no result
    "-fno-trapping-math",
    "-fno-strict-aliasing",
]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=["."],
        depends=[str(header) for header in sorted(CORE.glob("*.h"))],
        extra_compile_args=COMPILER_FLAGS,
    )
    for source in sorted(Path("depthlib").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(extensions, build_dir="build/cython", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": JOBS}},
)
