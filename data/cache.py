"""Results kept on disk, by data, settings and code. Anything here may be deleted or damaged: it is made again."""

import gzip
import hashlib
import json
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import analytics
from analytics.errors import InputError
from analytics.events import Event
from analytics.method import Findings
from analytics.network.pulse import Pulse
from analytics.spans import Span
from data.workspace.files import replacing

_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, IndexError, zlib.error)


def digest_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def _code_digest() -> str:
    return digest_of([path.read_bytes() for path in sorted(Path(analytics.__file__).parent.rglob("*.py"))])


class ResultCache:
    """One file for each site and kind of result, so the cache never outgrows the workspace. With no folder, no
    cache.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder

    def read(self, site: str, kind: str, key: str) -> tuple[Any, bytes] | None:
        try:
            if self._folder:
                head, _, payload = gzip.decompress((self._folder / digest_of(site, kind)).read_bytes()).partition(b"\n")
                stored_key, content = json.loads(head)
                return (content, payload) if stored_key == digest_of(key, _code_digest()) else None
        except _DAMAGE:
            pass
        return None

    def write(self, site: str, kind: str, key: str, content: Any, payload: bytes = b"") -> None:
        try:
            if self._folder:
                self._folder.mkdir(parents=True, exist_ok=True)
                head = json.dumps([digest_of(key, _code_digest()), content]).encode()
                with replacing(self._folder / digest_of(site, kind), durable=False) as file:
                    file.write(gzip.compress(head + b"\n" + payload, 1))
        except (OSError, InputError):
            pass  # a full disk costs only time

    def findings(self, site: str, method: str, key: str) -> Findings | None:
        """Events and remarks; scores are not kept."""
        if not (stored := self.read(site, method, key)):
            return None
        events, remarks, ran = stored[0]
        return Findings((), tuple(_event(site, *fields) for fields in events), tuple(remarks), ran)

    def keep_findings(self, site: str, method: str, key: str, findings: Findings) -> None:
        events = [
            (span.direction, span.lanes, span.start.isoformat(), span.end.isoformat(), *list(vars(event).values())[1:])
            for event in findings.events
            for span in [event.span]
        ]
        self.write(site, method, key, [events, findings.remarks, findings.ran])

    def pulse(self, site: str, key: str, kind: str = "pulse") -> Pulse | None:
        if not (stored := self.read(site, kind, key)):
            return None
        values = np.frombuffer(stored[1], np.float32)
        hours = len(values) // 49 * 24
        return Pulse(site, pd.Timestamp(stored[0]), *np.split(values, [hours, 2 * hours]))

    def keep_pulse(self, pulse: Pulse, key: str, kind: str = "pulse") -> None:
        self.write(
            pulse.site,
            kind,
            key,
            pulse.start.isoformat(),
            np.concatenate([pulse.seen, pulse.usual, pulse.totals]).tobytes(),
        )


def _event(site: str, direction: str, lanes: list[str], start: str, end: str, *rest: Any) -> Event:
    span = Span(site, direction, tuple(lanes), pd.Timestamp(start), pd.Timestamp(end))
    fields: list[Any] = [tuple(value) if isinstance(value, list) else value for value in rest]
    return Event(span, *fields)
