"""Which encoding a text file is in."""

import codecs
import re
from pathlib import Path

from data.readers.notes import Note, ReadError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
_CHUNK = 1 << 22


def detect_encoding(path: Path, source: str, stated: str | None, notes: list[Note]) -> str:
    with path.open("rb") as file:
        head = file.read(65536)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if stated:
        return stated
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding
    if head.startswith(b"%PDF") or len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", head)) > 0.02 * len(head):
        raise ReadError(source, "this is not text, a workbook, Parquet, gz or zip. Export the counts as CSV or xlsx.")
    sample = _lines_that_are_not_utf8(path, source)
    if sample is None:
        return "utf-8"
    encoding = _code_page(sample)
    example = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(encoding, "replace"))
    seen = f", as in '{example[0][:30]}'" if example else ""
    notes.append(Note(source, f"Not UTF-8; read as {encoding}{seen}. If that looks wrong, give --encoding."))
    return encoding


def _lines_that_are_not_utf8(path: Path, source: str) -> bytes | None:
    lines_before, proper_utf8 = 0, False
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
            try:
                proper_utf8 |= not chunk.decode("utf-8").isascii()
            except UnicodeDecodeError as error:
                lines = [line for line in dict.fromkeys(chunk.splitlines()) if not line.isascii()][:2000]
                if proper_utf8 or sum(map(_is_utf8, lines)) >= len(lines) / 2:
                    problem = "the file is UTF-8 but this line is not. Retype the line, or give --encoding."
                    raise ReadError(source, problem, lines_before + chunk.count(b"\n", 0, error.start) + 1) from None
                cells = (cell for line in lines for cell in re.split(rb"[,;\t]", line) if not cell.isascii())
                return b"\n".join(dict.fromkeys(cells))
            lines_before += chunk.count(b"\n")
    return None


def _is_utf8(line: bytes) -> bool:
    return "\ufffd" not in line.decode("utf-8", "replace")


def _code_page(sample: bytes) -> str:
    """Western European if that gives accents scattered among plain letters; a few names are too little to detect."""
    western = sample.decode("cp1252", "replace")
    if not re.search(r"[^\x00-\x7f]{3}|\ufffd|\w[³¹£¥¿¾¼]\w", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
