"""Slow work for a page, done in a thread so that the page can show progress and cancel it."""

import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Any

from analytics.progress import listening

# A page that has stopped asking was closed or left. Hidden tabs ask about once a minute.
_ABANDONED_SECONDS = 90


class Cancelled(BaseException):
    """Not an Exception, so that no handler on the way out takes it for a failure."""


class Job:
    def __init__(self, work: Callable[[], Any]) -> None:
        self.share = 0.0
        self.text = ""
        self.result: Any = None
        self.error: Exception | None = None
        self.cancelled = False
        self.asked_at = time.monotonic()
        self.finished = threading.Event()
        # The job acts for whoever started it, with no more rights than they have.
        threading.Thread(target=copy_context().run, args=[self._run, work], daemon=True).start()

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.asked_at > _ABANDONED_SECONDS

    def _note_progress(self, share: float, text: str) -> None:
        if self.cancelled or self.abandoned:
            raise Cancelled
        self.share = share
        self.text = text

    def _run(self, work: Callable[[], Any]) -> None:
        try:
            with listening(self._note_progress):
                self.result = work()
        except Cancelled:
            self.cancelled = True
        except Exception as error:  # handed to whoever asks for the result
            self.error = error
        finally:
            self.finished.set()


class Jobs:
    """A slot is one place on one person's page. Starting a job there cancels the one before."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, slot: str, work: Callable[[], Any]) -> None:
        with self._lock:
            for other in [other for other, job in self._jobs.items() if other == slot or job.abandoned]:
                self._jobs.pop(other).cancelled = True
            self._jobs[slot] = Job(work)

    def latest(self, slot: str) -> Job | None:
        if job := self._jobs.get(slot):
            job.asked_at = time.monotonic()
        return job
