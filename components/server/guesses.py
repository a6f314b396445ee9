"""The limit on wrong passwords."""

import time
from collections import deque

MOST_WRONG = 10
WINDOW_SECONDS = 60


class Guesses:
    """Counts the last minute's wrong passwords by address and by name. The caller holds a lock."""

    def __init__(self) -> None:
        self._wrong: deque[tuple[float, str, str]] = deque()
        self._known: set[tuple[str, str]] = set()

    def are_used_up(self, address: str, name: str) -> bool:
        """Behind a proxy all have one address, so a name that has logged in from it has a limit of its own."""
        while self._wrong and self._wrong[0][0] < time.monotonic() - WINDOW_SECONDS:
            self._wrong.popleft()
        for_name = sum(other == name for _, _, other in self._wrong)
        from_address = sum(other == address for _, other, _ in self._wrong)
        return for_name >= MOST_WRONG or (from_address >= MOST_WRONG and (address, name) not in self._known)

    def note(self, address: str, name: str, is_right: bool) -> None:
        if is_right:
            self._known.add((address, name))
        else:
            self._wrong.append((time.monotonic(), address, name))
