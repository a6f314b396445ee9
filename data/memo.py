"""Results kept in memory."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")


class Memo:
    """Keeps the latest results. Threads that want the same one wait for the first to work it out."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._slots: OrderedDict[Hashable, tuple[threading.Lock, list[Any]]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, work: Callable[[], Result]) -> Result:
        with self._lock:
            lock, result = self._slots.setdefault(key, (threading.Lock(), []))
            self._slots.move_to_end(key)
            while len(self._slots) > self._size:
                self._slots.popitem(last=False)
        with lock:
            if not result:
                result.append(work())
        return result[0]

    def clear(self) -> None:
        with self._lock:
            self._slots.clear()

    def peek(self, key: Hashable) -> Any:
        """The result if it is already there, or else None."""
        with self._lock:
            return next(iter(self._slots[key][1]), None) if key in self._slots else None

    def put(self, key: Hashable, result: Result) -> Result:
        return self.get(key, lambda: result)


class Latest:
    """One result for each slot, kept for as long as its inputs stay equal. Suits one slot a site."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, tuple[object, Any]] = {}

    def get(self, slot: Hashable, inputs: object, work: Callable[[], Result]) -> Result:
        kept = self._slots.get(slot)
        if kept is None or kept[0] != inputs:
            kept = self._slots[slot] = inputs, work()
        return kept[1]
