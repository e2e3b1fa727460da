"""Execute one notebook with papermill, in this interpreter's environment."""

from __future__ import annotations

import logging
import re
import shutil
import socket
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import Any

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from depthlib._cluster import tls_environment
from depthlib.compendium._cases import SCHEDULER
from depthlib.compendium._files import CompendiumError, read_versioned, write_text
from depthlib.compendium._notebooks import Notebook

# Papermill's 4 seconds are too few on a busy machine.
IOPUB_TIMEOUT = 60
# So are its 60 for the start. A kernel that dies then is noticed at once.
START_TIMEOUT = 300
KERNEL = Path(__file__).with_name("_kernel.py")
# Jupyter adds -1 to -5 to this name.
SOCKETS = "socket"
# A warning begins with its file's path, such as /home/ann/a.py:3: or C:\Users\Ann Lee\a.py:3:.
FOLDER_OF_WARNING = re.compile(r"(?m)^(/[^:\n]*/|[A-Za-z]:\\[^:\n]*\\)(?=[^/\\\s]+:\d+:)")


class NotebookError(CompendiumError):
    """A cell failed, or its kernel died."""

    def __init__(self, message: str, cause: str) -> None:
        super().__init__(message)
        self.cause = cause


@contextmanager
def _private_folder() -> Iterator[Path]:
    """Yield a folder that only this user can enter, and that can hold the kernel's sockets."""
    for parent in (tempfile.gettempdir(), "/tmp"):
        with ExitStack() as stack:
            try:  # a socket's path is limited to about 100 bytes, and some disks hold none
                name = stack.enter_context(tempfile.TemporaryDirectory("", "depthlib-", parent))
                if sys.platform != "win32":
                    with socket.socket(socket.AF_UNIX) as probe:
                        probe.bind(f"{name}/{SOCKETS}-0")
            except OSError:
                continue
            yield Path(name)
            return
    raise CompendiumError(
        "No temporary folder can hold the kernel's sockets. Set TMPDIR to a folder with a "
        "short path on a local disk."
    )


@contextmanager
def _drafted(executed: Path, private: Path) -> Iterator[Path]:
    """Yield a stand-in for a path. Papermill stores its paths, and fails on a Latin-1 name."""
    draft = private / "executed" / executed.name
    draft.parent.mkdir()
    try:
        yield draft
    finally:
        if draft.exists():
            shutil.copyfile(draft, executed)


def _private_transport(private: Path) -> dict[str, str]:
    """Return a way to the kernel that no other user can read: it carries the user's rows."""
    if sys.platform == "win32":  # Jupyter has no sockets in a folder there, only the keys
        return {"transport": "tcp", "ip": "127.0.0.1", "transport_encryption": "required"}
    return {"transport": "ipc", "ip": str(private / SOCKETS)}


@contextmanager
def _ending_descendants(kernel: int) -> Iterator[None]:
    """Afterwards end what a kernel has started. On Windows, Jupyter ends the kernel alone."""
    descendants = []
    with suppress(psutil.Error):
        descendants = psutil.Process(kernel).children(recursive=True)
    try:
        yield
    finally:
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, timeout=5)  # until then they hold the output folder


def _kernel_options(private: Path, environment: Mapping[str, str]) -> dict[str, Any]:
    """Return nbclient's options for a kernel that the user's settings do not reach."""
    (private / "matplotlibrc").touch()
    variables = {
        **environment,
        **(tls_environment() if environment.get(SCHEDULER) else {}),
        "IPYTHONDIR": str(private),
        "MATPLOTLIBRC": str(private / "matplotlibrc"),  # a new MPLCONFIGDIR has no font cache
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # older kernels warn of a debugger, unused here
    }
    in_cell = Event()

    class OwnKernel(AsyncKernelManager):
        """Ignores the installed kernels: their `python3` may be another environment's."""

        def __init__(self, **options: Any) -> None:
            super().__init__(
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                connection_file=str(private / "kernel.json"),
                **_private_transport(private),
                **options,
            )
            assert self.kernel_spec is not None
            # Jupyter reads each value as a template.
            self.kernel_spec.env = {k: v.replace("$", "$$") for k, v in variables.items()}
            arguments = ["-f", "{connection_file}", "--log-level=ERROR"]
            self.kernel_spec.argv = [sys.executable, "-P", str(KERNEL), *arguments]

        async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
            with ExitStack() as stack:
                if sys.platform == "win32":
                    stack.enter_context(_ending_descendants(self.provisioner.pid))
                # Jupyter interrupts first, which a kernel complains of after its last cell.
                if in_cell.is_set():
                    await super().shutdown_kernel(now, restart)
                else:
                    await self.request_shutdown()
                    await self.finish_shutdown()

    return {
        "kernel_name": "python3",
        "kernel_manager_class": OwnKernel,
        "on_cell_execute": lambda **_: in_cell.set(),
        "on_cell_executed": lambda **_: in_cell.clear(),
    }


def execute(
    notebook: Notebook,
    parameters: Mapping[str, Any],
    folder: Path,
    environment: Mapping[str, str],
) -> dict[str, Any]:
    """Run a notebook with `folder` as its output folder, and return its record."""
    executed = folder.resolve() / "notebooks" / notebook.path.name
    executed.parent.mkdir(parents=True)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        with _private_folder() as private, _drafted(executed, private) as draft:
            result = papermill.execute_notebook(
                _literal(Path(shutil.copy(notebook.path, private))),
                _literal(draft),
                {**parameters, "output_dir": "."},  # relative, so no path of ours is stored
                cwd=folder.resolve(),
                progress_bar=sys.stderr.isatty(),
                iopub_timeout=IOPUB_TIMEOUT,
                start_timeout=START_TIMEOUT,
                **_kernel_options(private, environment),
            )
    except papermill.PapermillExecutionError as error:
        cause = " ".join(f"{error.ename}: {error.evalue}".split())
        raise _failure(notebook, error.exec_count, error.source, cause) from None
    except DeadKernelError:
        cells = [cell for cell in _read(executed).cells if cell.cell_type == "code"]
        number = max(1, sum(bool(cell.metadata.papermill.get("start_time")) for cell in cells))
        cause = "its kernel died, perhaps for lack of memory"
        raise _failure(notebook, number, cells[number - 1].source, cause) from None

    # Papermill returns quietly after Ctrl-C, so only the last cell's record proves an end.
    record = folder / "records" / f"{notebook.name}.json"
    if not record.exists():
        raise KeyboardInterrupt
    _remove_traces(result)
    write_text(executed, nbformat.writes(result) + "\n")  # type: ignore[no-untyped-call]
    content = read_versioned(record)
    record.unlink()
    return content


def _literal(path: Path) -> str:
    """Papermill reads braces in a path as a template."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _read(path: Path) -> Any:
    return nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]


def _failure(notebook: Notebook, number: int, source: str, cause: str) -> NotebookError:
    first_line = source.strip().splitlines()[0][:60]
    place = f"{notebook.name} failed in cell In [{number}] ({first_line})"
    return NotebookError(f"{place}: {cause.rstrip('.')}", cause)


def _remove_traces(executed: Any) -> None:
    """Take out times, paths and progress bars, none of which is a result."""
    executed.metadata.pop("papermill", None)
    executed.metadata.pop("widgets", None)
    for number, cell in enumerate(executed.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not _is_progress_bar(output)]
            for output in cell.outputs:
                if output.get("name") == "stderr":
                    output.text = FOLDER_OF_WARNING.sub("", output.text)


def _is_progress_bar(output: Any) -> bool:
    is_widget = "application/vnd.jupyter.widget-view+json" in output.get("data", ())
    return is_widget or output.get("text", "").startswith("\r")
