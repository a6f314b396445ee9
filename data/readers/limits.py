"""How much input is taken. docs/formats.md lists these."""

GIGABYTE = 1024**3

FILE_BYTES = 2 * GIGABYTE
UNPACKED_BYTES = 4 * GIGABYTE
WORKBOOK_CELLS = 50_000_000
ARCHIVE_MEMBERS = 10_000
COLUMNS = 5_000
LINE_BYTES = 1_000_000
SPAN_YEARS = 50
LANES_A_SITE = 500
CELLS_A_SITE = 100_000_000
LARGEST_COUNT = 1e9


def size_text(size: int) -> str:
    return f"{size / GIGABYTE:.3g} GB"
