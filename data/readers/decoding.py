"""Finding which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from data.readers import limits
from data.readers.notes import Note, ReadError
from data.readers.unread import binary_refusal

# UTF-32's marks come first, because one of them starts like UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
# Enough of a file's start to tell UTF-16 and binary files from other text.
_HEAD_BYTES = 65536
# The file is checked for UTF-8 a chunk at a time, to keep it out of memory.
_CHUNK_BYTES = 4 * limits.MEGABYTE
# In UTF-16 the high byte of most characters is zero.
_LEAST_ZERO_HIGH_BYTES = 0.8
# That makes about half of all bytes zero; a file with many more is not UTF-16.
_MOST_ZERO_BYTES = 0.6
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# Text may have a few stray control characters; a larger share means a binary file.
_MOST_CONTROL_BYTES = 0.02
# Enough lines to detect a code page from, and few enough to be quick.
_SAMPLE_LINES = 2000
# Signs that text is not cp1252: a run of accented letters, an undefined byte, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|\ufffd|\w[³¹£¥¿¾¼]\w")
_DECLARATION = re.compile(rb"""<(?:meta|\?xml)\s[^>]*?(?:charset|encoding) *= *["']?([\w-]+)""", re.IGNORECASE)


def detect_encoding(path: Path, source: str, stated: str | None, notes: list[Note]) -> str:
    """Return the encoding: from a byte-order mark, else as the user stated it, else from the file itself."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if stated:
        return stated
    if utf16 := _unmarked_utf16(head):
        return utf16
    if _is_binary(head):
        raise binary_refusal(source)
    sample = _sample_if_not_utf8(path, source)
    if sample is None:
        return "utf-8"
    if declared := _declared_encoding(head):
        return declared
    encoding = _code_page(sample)
    accented_word = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(encoding, "replace"))
    example = f", as in '{accented_word[0][:30]}'" if accented_word else ""
    notes.append(Note(source, f"Not UTF-8; read as {encoding}{example}. If that looks wrong, give --encoding."))
    return encoding


def decoded_lines(path: Path, source: str, stated: str | None, notes: list[Note]) -> Iterator[str]:
    """Yield a file's text by line, or in pieces where a line is over the limit. A line ends in \\n alone."""
    encoding = detect_encoding(path, source, stated, notes)
    try:
        with path.open(encoding=encoding) as file:
            while line := file.readline(limits.LINE_BYTES):
                yield without_nuls(line)
    except UnicodeError:
        raise wrong_encoding(source, encoding) from None


def without_nuls(text: str) -> str:
    """Remove NULs and DOS end marks."""
    return text.replace("\0", "").replace("\x1a", "")


def wrong_encoding(source: str, encoding: str) -> ReadError:
    return ReadError(source, f"the text is not valid {encoding}. Give the right one with --encoding.")


def head_text(head: bytes) -> str:
    """Return a file's first bytes as text that is right in its ASCII, which is enough to tell its format."""
    marked = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if head.startswith(mark)), None)
    return head.decode(marked or _unmarked_utf16(head) or "latin-1", "replace")


def _declared_encoding(head: bytes) -> str | None:
    """Return the code page that a web page or XML declares. A claim of Unicode is of no use where the bytes are not."""
    match = _DECLARATION.search(head) if head.lstrip().startswith(b"<") else None
    if not match:
        return None
    try:
        encoding = codecs.lookup(match[1].decode()).name
        is_code_page = "<a>".encode(encoding) == b"<a>" and not encoding.startswith(("utf", "ascii"))
    except (LookupError, UnicodeError):
        return None
    if not is_code_page:
        return None
    # Browsers read Latin-1 as its Windows superset, and pages rely on that.
    return "cp1252" if encoding == "iso8859-1" else encoding


def _unmarked_utf16(head: bytes) -> str | None:
    if head.count(0) >= _MOST_ZERO_BYTES * len(head):
        return None
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > _LEAST_ZERO_HIGH_BYTES * len(high_bytes):
            return encoding
    return None


def _is_binary(head: bytes) -> bool:
    return len(_CONTROL_BYTE.findall(head)) > _MOST_CONTROL_BYTES * len(head)


def _sample_if_not_utf8(path: Path, source: str) -> bytes | None:
    """Return None for a UTF-8 file, and otherwise some of its cells that are not ASCII.

    A file that is partly UTF-8 is refused, since no one encoding would read all its names correctly.
    """
    lines_before = 0
    has_utf8_letters = False
    with path.open("rb") as file:
        # Reading on to the end of the line avoids cutting a character in two.
        while chunk := file.read(_CHUNK_BYTES) + file.readline(_CHUNK_BYTES):
            try:
                has_utf8_letters |= not chunk.decode("utf-8").isascii()
            except UnicodeDecodeError as error:
                lines = _non_ascii_lines(chunk)
                if has_utf8_letters or sum(map(_is_utf8, lines)) >= len(lines) / 2:
                    line = lines_before + chunk.count(b"\n", 0, error.start) + 1
                    problem = "the file is UTF-8 but this line is not. Retype the line, or give --encoding."
                    raise ReadError(source, problem, line) from None
                return _non_ascii_cells(lines)
            lines_before += chunk.count(b"\n")
    return None


def _non_ascii_lines(chunk: bytes) -> list[bytes]:
    distinct = dict.fromkeys(chunk.splitlines())
    return [line for line in distinct if not line.isascii()][:_SAMPLE_LINES]


def _non_ascii_cells(lines: list[bytes]) -> bytes:
    cells = (cell for line in lines for cell in re.split(rb"[,;\t]", line))
    distinct = dict.fromkeys(cell for cell in cells if not cell.isascii())
    return b"\n".join(distinct)


def _is_utf8(line: bytes) -> bool:
    return "\ufffd" not in line.decode("utf-8", "replace")


def _code_page(sample: bytes) -> str:
    """Return the code page of some text. Western European is tried first: a few names are too little to detect from."""
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
