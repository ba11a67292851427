"""Giving tasks to a cluster, and waiting for them without ever hanging on it."""

import sys
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from typing import Any
from weakref import WeakKeyDictionary

from distributed import Future, KilledWorker

from lifemap.base.digests import build
from lifemap.cluster.tasks import ClusterError, Parcel, WorkersDied, call, greet, hold

SILENCE_SECONDS = 120.0
"""How long a scheduler that has answered once may be silent, since it may be busy."""
NO_WORKER_SECONDS = 600.0
_POLL_SECONDS = 0.25
_HEALTH_SECONDS = 2.0


class Cluster:
    """A connection that several threads can use at once."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self.address = client, address
        self._lock = threading.Lock()
        self._threads: dict[str, int] = {}
        """Of each worker, by its address."""
        self._placed: WeakKeyDictionary[Future, str | None] = WeakKeyDictionary()
        self._asked, self._staffed = -_HEALTH_SECONDS, time.monotonic()
        self._failure: ClusterError | None = None

    @property
    def slots(self) -> int:
        """How many tasks the workers can run at once; at least 1."""
        self._check_health()
        return max(1, sum(self._threads.values()))

    def share(self, value: object) -> Future:
        """Send a value once, for many tasks to use."""
        return self._submit(hold, Parcel.of(value))

    def submit(self, function: Callable[..., Any], *arguments: object) -> Future:
        """Start a call on a worker. An argument may be what `share` returned."""
        parcels = [a if isinstance(a, Future) else Parcel.of(a) for a in arguments]
        self._check_health()
        with self._lock:
            worker = self._least_busy()
            future = self._submit(call, build(), function, *parcels, worker=worker)
            self._placed[future] = worker
        return future

    def finished(self, futures: Iterable[Future], pulse: Callable[[], None]) -> list[Future]:
        """Wait for one or more of these to end. `pulse` is called meanwhile, and may raise."""
        futures, pause = list(futures), 0.002
        while not (done := [future for future in futures if future.done()]):
            time.sleep(pause)
            pause = min(1.1 * pause, _POLL_SECONDS / 10)
            pulse()
            self._check_health()
        return done

    def result(self, future: Future, pulse: Callable[[], None]) -> Any:
        """What a call returned. It raises what the call raised."""
        while True:
            self.finished([future], pulse)
            try:
                parcel = future.result(SILENCE_SECONDS)
            except TimeoutError:  # its worker died with it, and another is working on it
                continue
            except KilledWorker:
                raise WorkersDied(
                    "Several workers in turn died on the same piece of work, probably for lack "
                    "of memory. Give each worker more, or start fewer."
                ) from None
            except CancelledError:
                raise self._lost() from None
            except OSError:
                if future.status == "error":  # the call's own
                    raise
                raise self._lost() from None
            return parcel and parcel.unpack()

    def greet(self) -> None:
        """Wait for a worker, and see that it and the scheduler can run lifemap."""
        due = time.monotonic() + _HEALTH_SECONDS

        def say_why() -> None:
            nonlocal due
            if time.monotonic() > due and not self._threads:
                due = time.monotonic() + 60
                print(f"Waiting for a worker to join {self.address}", file=sys.stderr, flush=True)

        try:
            self.result(self._submit(greet, build()), say_why)
        except ClusterError:
            raise
        except Exception as error:
            raise ClusterError(
                f"The cluster at {self.address} cannot run lifemap ({first_line(error)}). Its "
                "scheduler and workers need the same versions of lifemap, Python and Dask as here."
            ) from error
        self._asked = -_HEALTH_SECONDS

    def _least_busy(self) -> str | None:
        """Left to itself, Dask piles tasks on the worker that has the shared data, and only later
        moves them. It may still move these, as it must if the worker dies.
        """
        busy = Counter(worker for future, worker in self._placed.items() if not future.done())
        return min(self._threads, key=lambda name: busy[name] / self._threads[name], default=None)

    def _submit(
        self, function: Callable[..., Any], *arguments: object, worker: str | None = None
    ) -> Future:
        if self._client.status != "running":
            raise self._lost()
        key = f"lifemap_{function.__name__}-{uuid.uuid4().hex}"
        wish = {"workers": [worker], "allow_other_workers": True} if worker else {}
        return self._client.submit(function, *arguments, key=key, **wish)

    def _check_health(self) -> None:
        with self._lock:
            if self._failure is None and time.monotonic() > self._asked + _HEALTH_SECONDS:
                self._failure = self._ask()
                self._asked = time.monotonic()
            if self._failure is not None:
                raise self._failure

    def _ask(self) -> ClusterError | None:
        client = self._client
        if client.status != "running":
            return self._lost()
        try:
            threads = client.sync(client.scheduler.ncores, callback_timeout=SILENCE_SECONDS)
        except (OSError, CancelledError):
            return self._lost()
        self._threads = threads
        if self._threads:
            self._staffed = time.monotonic()
        elif time.monotonic() > self._staffed + NO_WORKER_SECONDS:
            return ClusterError(
                f"The scheduler at {self.address} has had no worker for {NO_WORKER_SECONDS:g} "
                f"seconds. Start some with `dask worker {self.address}`, and run again."
            )
        return None

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"The scheduler at {self.address} stopped answering, or dropped the work. "
            "Check the cluster, and run again."
        )


def first_line(error: BaseException) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[0][:200]
