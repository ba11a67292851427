"""Sharing rows of work among threads."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import numba

Tick = Callable[[int], None]
"""Told how many more rows are done."""


def no_tick(rows: int) -> None:
    """Report no progress."""


def in_threads(
    rows: int,
    most: int,
    work: Callable[[Iterator[slice]], None],
    tick: Tick = no_tick,
    most_threads: float = math.inf,
) -> None:
    """Call `work` in each thread with an iterator that hands out slices of at most `most` rows.

    A thread takes the next slice when it is free, so uneven rows balance out. After Ctrl-C or an
    error no more slices are handed out. The number of threads is Numba's, or `most_threads`.
    """
    threads = int(min(numba.get_num_threads(), most_threads))
    size = max(1, min(most, max(rows // (8 * threads), most // 16)))
    starts = iter(range(0, rows, size))
    lock, stop = threading.Lock(), threading.Event()

    def slices() -> Iterator[slice]:
        done = 0
        while not stop.is_set():
            with lock:
                tick(done)
                start = next(starts, None)
            if start is None:
                return
            done = min(size, rows - start)
            yield slice(start, start + done)

    threads = min(threads, -(-rows // size))
    if threads <= 1:
        work(slices())
        return
    with ThreadPoolExecutor(threads) as pool:
        try:
            running = {pool.submit(work, slices()) for _ in range(threads)}
            while running:
                finished, running = wait(running, timeout=0.2, return_when="FIRST_EXCEPTION")
                for future in finished:
                    future.result()
        finally:
            stop.set()
