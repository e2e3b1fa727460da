"""Build the Cython kernels, and ship the notebooks. Everything else is in pyproject.toml."""

import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

CORE = Path("depthlib/_core")
JOBS = min(os.cpu_count() or 1, 8)
COMPILER_FLAGS = [
    "-O3",
    "-g0",
    "-ffp-contract=off",  # the rule for ties counts on every operation being rounded
    "-fno-math-errno",  # these two let loops vectorise, and change no result
    "-fno-trapping-math",
    "-fno-strict-aliasing",
    "-DCYTHON_CLINE_IN_TRACEBACK=0",
]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,  # introspection of the kernels' functions only lengthens the build
}


class BuildWithNotebooks(build_py):
    """Put the notebooks in the wheel, so that an installed depthlib can run them."""

    def run(self) -> None:
        """Copy the modules, then the notebooks and their references."""
        super().run()
        folder = Path(self.build_lib, "depthlib", "notebooks")
        self.mkpath(str(folder))
        for path in [*Path("notebooks").glob("*.ipynb"), Path("references.bib")]:
            self.copy_file(str(path), str(folder))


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

# Cython writes this module: the memory views that each kernel would otherwise compile anew.
SHARED = "depthlib._core._cyutility"
extensions.append(Extension(SHARED, [str(CORE / "_cyutility.c")]))

# Workers that are not forked would run this file again.
forks = JOBS if multiprocessing.get_start_method() == "fork" else 0

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
        nthreads=forks,
        shared_utility_qualified_name=SHARED,
    ),
    cmdclass={"build_py": BuildWithNotebooks},
    options={"build_ext": {"parallel": JOBS}},
)
