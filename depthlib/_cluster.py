"""Send joblib's work to a Dask cluster."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, InvalidStateError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from ssl import SSLError
from threading import Event, Thread
from typing import Any

from joblib import parallel_config

import depthlib

# We wait this many seconds for the scheduler, and again for a first worker.
PATIENCE = 5
# This many seconds may pass without any worker, since Dask may restart one that died.
GRACE = 30
# This many seconds pass between two looks at the workers.
POLL = 0.5
TLS_SETTINGS = "ca-file, client.cert and client.key under distributed.comm.tls in Dask's config"


class ClusterError(ValueError):
    """The cluster cannot do the work; the message says what to mend."""


@contextmanager
def on_cluster(address: str) -> Iterator[Any]:
    """Within this block joblib runs on the cluster. Yield its client."""
    if find_spec("distributed") is None:
        raise ClusterError(
            '--scheduler needs Dask. In depthlib\'s folder, run: pip install ".[cluster]"'
        )
    from distributed import KilledWorker

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # our errors say it in one line
    with _connect(address) as client:
        try:
            _wait_for_worker(client, address)
            _check_versions(client)
            backend = _backend(client)
            with _watching(client, address, backend.fail), parallel_config(backend):
                yield client
        except ClusterError:
            raise
        except CancelledError:
            raise ClusterError(
                f"The scheduler at {address} stopped answering. Start it, and run again."
            ) from None
        except KilledWorker:
            _check_versions(client)
            raise ClusterError(
                "One task killed several workers in turn. Give the workers more memory."
            ) from None
        except ImportError:
            _check_versions(client)  # a worker may have joined since
            raise


def tls_environment() -> dict[str, str]:
    """Return variables that name Dask's TLS files to a process in another folder."""
    from distributed import Security

    settings = Security().get_tls_config_for_role("client")
    names = {"ca_file": "CA_FILE", "cert": "CLIENT__CERT", "key": "CLIENT__KEY"}
    return {
        f"DASK_DISTRIBUTED__COMM__TLS__{name}": str(Path(settings[key]).resolve())
        for key, name in names.items()
        if settings[key] and "\n" not in settings[key]  # else it is the file's content
    }


def _security(address: str) -> Any:
    """Return the settings that Dask's own client would use, if they suit the address."""
    import dask
    from distributed import Security
    from distributed.utils import import_term

    try:
        loader = dask.config.get("distributed.client.security-loader", None)
        security = (loader and import_term(loader)({"address": address})) or Security()
        has_certificate = security.get_connection_args("client")["ssl_context"] is not None
    except (OSError, ImportError, AttributeError, ValueError) as error:
        raise ClusterError(
            f"Dask's security settings cannot be loaded ({error}). Check {TLS_SETTINGS}."
        ) from None
    if address.startswith("tls://") and not has_certificate:
        raise ClusterError(f"{address} needs a TLS certificate. Set {TLS_SETTINGS}.")
    if address.startswith("tcp://") and security.require_encryption:
        raise ClusterError(
            f"Dask's configuration requires encryption, which {address} lacks. Give an address "
            "that begins with tls://."
        )
    return security


def _connect(address: str) -> Any:
    from distributed import Client
    from distributed.comm import connect

    security = _security(address)

    async def greet() -> None:
        # A client would wait for ever on a port that accepts it and then says nothing.
        attempt = connect(address, timeout=PATIENCE, **security.get_connection_args("client"))
        channel = await asyncio.wait_for(attempt, PATIENCE)
        await channel.close()

    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError
        with ThreadPoolExecutor(1) as pool:  # in a notebook, this thread has an event loop
            pool.submit(asyncio.run, greet()).result()
        return Client(address, timeout=PATIENCE, set_as_default=False, security=security)
    except Exception as error:  # Dask raises many kinds for a bad address or another service's
        if isinstance(error.__cause__ or error.__context__, SSLError):
            raise ClusterError(
                f"TLS with {address} failed ({error.__cause__ or error.__context__}). Check "
                f"{TLS_SETTINGS}."
            ) from None
        advice = (
            "that 'dask scheduler' runs there with TLS, and that it accepts your certificate"
            if address.startswith("tls://")
            else "which looks like tcp://HOST:8786, or tls://HOST:8786 with TLS, and that "
            "'dask scheduler' runs there"
        )
        raise ClusterError(
            f"No Dask scheduler answered at {address!r} within {PATIENCE} seconds. Check the "
            f"address, {advice}."
        ) from None


def _wait_for_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError:
        raise ClusterError(
            f"The scheduler at {address} has no worker. Start one: dask worker {address}"
        ) from None


def _check_versions(client: Any, workers: list[str] | None = None) -> None:
    def installed() -> str:  # local, so it travels to a worker that lacks depthlib
        from importlib import import_module

        try:
            return f"depthlib {import_module('depthlib').__version__}"
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and error.name == "depthlib":
                return "no depthlib"
            return f"a depthlib that cannot be imported ({error})"

    wanted = f"depthlib {depthlib.__version__}"
    for worker, found in client.run(installed, workers=workers, on_error="ignore").items():
        if found != wanted:
            raise ClusterError(f"The worker {worker} has {found}. Install {wanted} there.")


@contextmanager
def _watching(client: Any, address: str, fail: Callable[[Exception], None]) -> Iterator[None]:
    """Call `fail` if an unfit worker joins, or if none is left: Dask would wait for ever."""
    ended = Event()

    def watch(checked: set[str]) -> None:
        last_seen = time.monotonic()
        while not ended.wait(POLL):
            try:
                if workers := set(client.nthreads()):
                    if joined := sorted(workers - checked):
                        _check_versions(client, joined)
                    checked, last_seen = workers, time.monotonic()
                elif time.monotonic() - last_seen > GRACE:
                    raise ClusterError(
                        f"The scheduler at {address} lost its last worker, and none came "
                        f"within {GRACE} seconds. Start one (dask worker {address}), and run "
                        "again."
                    )
            except ClusterError as error:
                fail(error)
            except Exception:  # a lost scheduler cancels the tasks, and is reported there
                continue

    Thread(target=watch, args=[set(client.nthreads())], daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _backend(client: Any) -> Any:
    from joblib._dask import DaskDistributedBackend

    pending: set[Future[Any]] = set()

    class Backend(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            # With one thread in the cluster, joblib would do the work here instead.
            return max(sum(client.nthreads().values()), 2)

        def submit(self, func: Any, callback: Callable[[Any], object]) -> Any:
            # Dask's own errors never reach joblib's callback, so it would wait for ever.
            future = super().submit(func, callback)
            future.add_done_callback(lambda f: f.exception() and callback(f.exception()))
            pending.add(future)
            future.add_done_callback(pending.discard)
            return future

        def fail(self, error: Exception) -> None:
            for future in pending.copy():
                with suppress(InvalidStateError):  # it has just ended
                    future.set_exception(error)

    return Backend(client=client)
