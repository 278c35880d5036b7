"""Batches of numpy work on several cores. The results do not depend on how many there are."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # Beyond it they wait for Python's lock, and only add memory.
_is_worker = ContextVar("is_worker", default=False)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`map`, in order. Work that is in a thread already starts no more."""
    count = min(len(items), os.cpu_count() or 1, _MOST_THREADS)
    if count < 2 or _is_worker.get():
        yield from map(work, items)
        return
    context = copy_context()  # It holds numpy's `errstate` too.
    context.run(_is_worker.set, True)
    pool = ThreadPoolExecutor(count)
    try:
        yield from pool.map(lambda item: context.copy().run(work, item), items)
    finally:
        pool.shutdown(cancel_futures=True)


def slices(count: int, most: int) -> list[slice]:
    """Equal parts of at most so many elements."""
    parts = -(-count // max(most, 1))
    return [slice(count * index // parts, count * (index + 1) // parts) for index in range(parts)]
