"""Build the library for 64-bit Arm, and run the stored outputs and the quick tests under QEMU.

With arguments, it gives them to pytest in place of those tests.
"""

import shutil
import subprocess
import sys

from workshop import (
    CACHE,
    LIBRARY_FOLDER,
    PIP_INSTALL,
    PYTHON_VERSION,
    QUICK_TESTS,
    STORED_OUTPUTS,
    TEST_VARIABLES,
    copy_source,
    install_libraries,
    install_python,
    need_programs,
    run,
    say,
)

FOLDER = CACHE / "arm"
PYTHON, SOURCE = FOLDER / "python", FOLDER / "source"
LIBRARIES, INSTALLED = FOLDER / LIBRARY_FOLDER, FOLDER / "installed"
COMPILER = "aarch64-linux-gnu-gcc"
QEMU = ["qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu"]
# Python takes this script for its own program, and so starts its children under QEMU too.
EMULATED = PYTHON / "bin" / "emulated"
# Debian's cross libc lacks iconv's tables, without which no SPSS or SAS file can be read.
ICONV_TABLES = PYTHON / "aarch64-conda-linux-gnu" / "sysroot" / "usr" / "lib64" / "gconv"
PLATFORMS = [f"manylinux{glibc}_aarch64" for glibc in ("_2_28", "_2_27", "_2_17", "2014")]


def install_tools() -> None:
    """Install QEMU, a cross compiler, and a Python for Arm with its libraries."""
    packages = ["qemu-user", "gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"]
    need_programs([QEMU[0], COMPILER], packages)
    install_python(PYTHON, "linux-aarch64", ["sysroot_linux-aarch64=2.34"])
    install_libraries(LIBRARIES, PLATFORMS, [])
    EMULATED.write_text(f'#!/bin/sh\nexec {" ".join(QEMU)} -0 "$0" "${{0%/*}}/python" "$@"\n')
    EMULATED.chmod(0o755)


def compare_vector_loops() -> None:
    """Hold each vector loop for Arm to this machine's portable one, bit for bit."""
    say("Comparing the vector loops")
    flags = ["-O3", "-ffp-contract=off", "-fno-strict-aliasing", "-I."]
    digests = []
    for compiler, emulator in ("cc", []), (COMPILER, QEMU):
        program = FOLDER / f"digest-{compiler}"
        run(compiler, *flags, "tests/core/vector_digest.c", "-lm", "-o", program)
        digests.append(subprocess.check_output([*emulator, program], text=True).splitlines())
    if unequal := [ours for ours, arms in zip(*digests, strict=True) if ours != arms]:
        sys.exit("\n".join(["These results differ on Arm:", *unequal]))
    print(f"All {len(digests[0])} results are equal.")


def install_library() -> None:
    """Run setup.py with the cross compiler. This machine's Python does that far sooner."""
    say("Building the library")
    copy_source(SOURCE)
    shutil.rmtree(INSTALLED, ignore_errors=True)
    version = PYTHON_VERSION.replace(".", "")
    headers = PYTHON / "include" / f"python{PYTHON_VERSION}"
    run(
        *(*PIP_INSTALL, "--no-deps", "--no-build-isolation", "--target", INSTALLED, SOURCE),
        variables={
            "CC": COMPILER,
            "LDSHARED": f"{COMPILER} -shared",
            "CFLAGS": f"-DNDEBUG -fwrapv -I{headers}",
            "SETUPTOOLS_EXT_SUFFIX": f".cpython-{version}-aarch64-linux-gnu.so",
        },
    )


def run_tests(arguments: list[str]) -> None:
    """Run pytest under QEMU, on the installed library."""
    say(f"pytest {' '.join(arguments)}")
    paths = {"PYTHONPATH": f"{INSTALLED}:{LIBRARIES}", "GCONV_PATH": str(ICONV_TABLES)}
    variables = TEST_VARIABLES | paths
    run(EMULATED, "-m", "pytest", *arguments, cwd=SOURCE, variables=variables)


if __name__ == "__main__":
    install_tools()
    compare_vector_loops()
    install_library()
    for tests in [sys.argv[1:]] if sys.argv[1:] else [STORED_OUTPUTS, QUICK_TESTS]:
        run_tests(tests)
