"""A script that starts an IPython kernel with none of the user's or the machine's settings."""

from __future__ import annotations

from typing import Any

from ipykernel.kernelapp import IPKernelApp


class PlainKernel(IPKernelApp):
    """An empty IPYTHONDIR is not enough: IPython also reads /etc and PYTHONSTARTUP."""

    def load_config_file(self, *arguments: Any, **options: Any) -> None:
        """Read no configuration."""

    def init_code(self) -> None:
        """Run no startup file."""


if __name__ == "__main__":
    PlainKernel.launch_instance()
