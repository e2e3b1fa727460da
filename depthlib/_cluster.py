"""Send joblib's work to a Dask cluster."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from joblib import parallel_config

import depthlib

PATIENCE = 5  # seconds, for the scheduler and then for a first worker


class ClusterError(ValueError):
    """The cluster cannot do the work; the message says what to mend."""


@contextmanager
def on_cluster(address: str) -> Iterator[Any]:
    """Within this block joblib runs on the cluster. Yield its client."""
    if find_spec("distributed") is None:
        raise ClusterError(
            "--scheduler needs Dask. In depthlib's folder, run: pip install '.[cluster]'"
        )
    from distributed import KilledWorker

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # our errors say it in one line
    with _connect(address) as client:
        try:
            _check_workers(client, address)
            with parallel_config(_backend(client)):
                yield client
        except KilledWorker:
            raise ClusterError(
                "One task killed several workers in turn. Give the workers more memory."
            ) from None
        except CancelledError:
            raise ClusterError(
                f"The scheduler at {address} stopped answering. Start it, and run again."
            ) from None


def _connect(address: str) -> Any:
    from distributed import Client
    from distributed.comm import connect

    async def greet() -> None:
        # A client would wait for ever on a port that accepts it and then says nothing.
        channel = await asyncio.wait_for(connect(address, timeout=PATIENCE), PATIENCE)
        await channel.close()

    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError
        with ThreadPoolExecutor(1) as pool:  # in a notebook, this thread has an event loop
            pool.submit(asyncio.run, greet()).result()
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except Exception:  # Dask raises many kinds for a bad address, or for another service's
        raise ClusterError(
            f"No Dask scheduler answered at {address!r} within {PATIENCE} seconds. Check the "
            "address, which looks like tcp://HOST:8786, and that 'dask scheduler' runs there."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    def version() -> str | None:  # local, so it travels to a worker that lacks depthlib
        from importlib import import_module, util

        return import_module("depthlib").__version__ if util.find_spec("depthlib") else None

    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError:
        raise ClusterError(
            f"The scheduler at {address} has no worker. Start one: dask worker {address}"
        ) from None
    for worker, found in client.run(version, on_error="ignore").items():
        if found != depthlib.__version__:
            raise ClusterError(
                f"The worker {worker} has {f'depthlib {found}' if found else 'no depthlib'}. "
                f"Install depthlib {depthlib.__version__} there."
            )


def _backend(client: Any) -> Any:
    from joblib._dask import DaskDistributedBackend

    class Backend(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            # With one thread in the cluster, joblib would do the work here instead.
            return max(sum(client.nthreads().values()), 2)

        def submit(self, func: Any, callback: Callable[[Any], object]) -> Any:
            # Dask's own errors never reach joblib's callback, so it would wait for ever.
            future = super().submit(func, callback)
            future.add_done_callback(lambda f: f.exception() and callback(f.exception()))
            return future

    return Backend(client=client)
