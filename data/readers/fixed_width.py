"""Text whose columns are lined up with spaces."""

import re
from collections import Counter
from functools import reduce
from operator import or_

from data.readers import limits
from data.readers.notes import ReadError
from data.readers.vocabulary import role_of

_TIME_ROLES = {"date", "time", "stamp", "hour"}
_STAMP = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d:\d\d|\b(19|20)\d{6}|\d{1,2} [A-Za-z]{3,9} \d{4}")
_STAMP_PARTS = re.compile(r"(?<=\d) (?=\d{1,2}:\d\d|[AaPp][Mm]\b)")


def split_aligned(lines: list[str], source: str) -> list[list[str]]:
    """One row a line. Lines outside the table come back as a single cell."""
    lines = [line.expandtabs().rstrip() for line in lines]
    stamped = [number for number, line in enumerate(lines) if _STAMP.search(line) and re.search(r"[\d*-]$", line)]
    header = next((number for number, line in enumerate(lines[:100]) if _is_header(line)), None)
    body = [number for number in stamped if header is None or number > header]
    if not body:
        return [re.split(r" {2,}", line.strip()) for line in lines]
    last_words = Counter(len(lines[number].split()) for number in body).most_common(1)[0][0]
    if last_words > limits.COLUMNS:
        raise ReadError(source, f"it has {last_words:,} columns, over the limit of {limits.COLUMNS:,}.")

    heading = lines[header] if header is not None else ""
    time_headings = sum(role_of(word) in _TIME_ROLES for word in heading.split())
    inked = [_STAMP_PARTS.sub("_", lines[number]) if time_headings == 1 else lines[number] for number in body]
    fields = _fields(heading, inked[:-1] or inked, inked[-1:])
    rows = [[line[left:right] for left, right in fields] for line in lines]
    # Words that are merely separated, not lined up, leave several values in one field.
    if len(fields) < 2 or any(re.search(r"(?<![:\d])\d+ +\d+\s*$", cell) for row in body[:200] for cell in rows[row]):
        rows = [_words(line, whole_stamp=time_headings == 1) for line in lines]
    first = body[0] if header is None else header
    return [
        [line] if number < first or re.fullmatch(r"[-=+ ]*", line) else rows[number]
        for number, line in enumerate(lines)
    ]


def _is_header(line: str) -> bool:
    roles = {role_of(word) for word in line.split()}
    starts_like_a_title = re.search(r"[A-Za-z]:", line)
    return bool(_TIME_ROLES & roles) and len(line.split()) > 1 and not starts_like_a_title


def _words(line: str, whole_stamp: bool) -> list[str]:
    glue = _STAMP_PARTS if whole_stamp else re.compile(r"(?<=\d) (?=[AaPp][Mm]\b)")
    return [word.replace("\0", " ") for word in glue.sub("\0", line).split()]


def _ink(lines: list[str]) -> int:
    """A bit for each position at which some line has a character."""
    shapes = {re.sub(r"\S", "1", line).replace(" ", "0")[::-1] for line in lines}
    return reduce(or_, (int(re.sub(r"[^1]", "0", shape) or "0", 2) for shape in shapes), 0)


def _fields(heading: str, body: list[str], last: list[str]) -> list[tuple[int, int | None]]:
    """Cut wherever no line has a character; then join pieces that lack a heading or values to their neighbour."""
    head_ink, body_ink = _ink([heading]), _ink(body)
    if bin(_ink(last) | body_ink).count("01") >= bin(body_ink).count("01"):  # else the last line is a footer
        body_ink |= _ink(last)
    pieces = [list(match.span()) for match in re.finditer("1+", f"{head_ink | body_ink:b}"[::-1])]

    def is_whole(left: int, right: int) -> bool:
        window = (1 << right) - (1 << left)
        return bool(body_ink & window) and (not heading or bool(head_ink & window))

    while len(pieces) > 1:
        broken = next((index for index, piece in enumerate(pieces) if not is_whole(*piece)), None)
        if broken is None:
            break
        neighbours = [index for index in (broken - 1, broken) if 0 <= index < len(pieces) - 1]
        first = min(neighbours, key=lambda index: pieces[index + 1][0] - pieces[index][1])
        pieces[first : first + 2] = [[pieces[first][0], pieces[first + 1][1]]]
    cuts = [0, *(right for _, right in pieces[:-1])]
    return list(zip(cuts, [*cuts[1:], None], strict=True))
