"""Starting a cluster on this machine, or joining one."""

import asyncio
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import dask
from distributed import Client, LocalCluster, Security, rpc

from lifemap.cluster.connection import Cluster, first_line
from lifemap.cluster.tasks import ClusterError

ANSWER_SECONDS = 10.0
"""How long a scheduler has to answer at the start."""
_LOOPBACK = "127.0.0.1"
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
"""A terminal sends it to the workers too. The command ends them itself."""
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1TB"}
_LOCAL = {  # without Dask's watch on itself, which takes time from the workers' cores
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


@contextmanager
def start(workers: int) -> Iterator[Cluster]:
    """Single-threaded worker processes on this machine, which listen on loopback only."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_LOCAL))
        stack.enter_context(_quiet())
        try:
            local = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                memory_limit=0,
                dashboard_address=None,
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
                preload=[_IGNORE_CTRL_C],
                silence_logs=logging.CRITICAL,
            )
        except (RuntimeError, OSError) as error:
            raise ClusterError(
                f"The workers could not be started ({first_line(error)}). A Python script must "
                'start them under `if __name__ == "__main__":`.'
            ) from error
        stack.enter_context(local)
        yield stack.enter_context(join(local.scheduler_address))


@contextmanager
def join(address: str) -> Iterator[Cluster]:
    """The cluster at this address. It is left running."""
    with _quiet():
        try:
            with ThreadPoolExecutor(1) as pool:  # this thread may have a loop, as in a notebook
                pool.submit(asyncio.run, _knock(address)).result()
            client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except Exception as error:  # whatever listens there may answer with anything
            cause = "" if isinstance(error, TimeoutError) else f" ({first_line(error)})"
            raise ClusterError(
                f"No Dask scheduler answered at {address} within {ANSWER_SECONDS:g} seconds"
                f"{cause}. Check the address, and that `dask scheduler` runs there."
            ) from error
        try:
            cluster = Cluster(client, address)
            cluster.greet()
            yield cluster
        finally:
            with suppress(OSError):
                client.close(timeout=2)


async def _knock(address: str) -> None:
    """A Client waits for ever, whatever its timeout, on a port that is open but silent."""
    options = Security().get_connection_args("client")
    async with rpc(address, timeout=ANSWER_SECONDS, connection_args=options) as remote:
        identity = await asyncio.wait_for(remote.identity(), ANSWER_SECONDS)
    if identity["type"] in ("Worker", "Nanny", "Server"):
        raise OSError("that is the address of a worker")


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what it recovers from. What it does not, we report."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with dask.config.set(_QUIET):
            yield
    finally:
        logger.setLevel(level)
