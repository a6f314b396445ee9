"""The Parquet files under counts/. Each is named by its content and never changed."""

import hashlib
import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from analytics.counts import tidy_rows
from data.workspace.database import WorkspaceError
from data.workspace.files import replacing
from data.workspace.keyed_rows import overlaid

_NAME_LENGTH = 32


def _name_of(content: bytes | memoryview) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:_NAME_LENGTH]}.parquet"


class DamagedCounts(WorkspaceError):
    """A stored file is not as it was written."""

    def __init__(self, path: Path, site: str, state: str) -> None:
        super().__init__(path, site, state)

    @property
    def problem(self) -> str:
        path, site, state = self.args
        return f"{path}, with counts of {site}, {state}."

    def __str__(self) -> str:
        return (
            f"{self.problem} Copy the file of that name from a backup. Or remove the site "
            "(under Sites › Edit, or with `lanewatch remove-site`) and import its files again; its decisions return."
        )


class CountFiles:
    def __init__(self, workspace_folder: Path) -> None:
        self.folder = workspace_folder / "counts"

    def write(self, rows: pd.DataFrame) -> str:
        """Store the rows, and return the file's name."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        buffer = io.BytesIO()
        # With its schema and statistics, a month of one lane would be mostly description.
        table = pa.Table.from_pandas(rows, preserve_index=False)
        pq.write_table(table, buffer, compression="zstd", store_schema=False, write_statistics=False)
        name = _name_of(buffer.getbuffer())
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise WorkspaceError(f"The workspace {self.folder.parent} cannot be written: {error.strerror}.") from None
        # The same counts may be stored already, and on Windows that file cannot be replaced while it is being read.
        with suppress(WorkspaceError):
            self.content(name, "")
            return name
        with replacing(self.folder / name) as file:
            file.write(buffer.getbuffer())
        return name

    def content(self, name: str, site: str) -> bytes:
        """Return a file's bytes, checked against its name. `site` is for the message."""
        path = self.folder / Path(name).name
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            raise DamagedCounts(path, site, "is missing") from None
        except OSError as error:
            raise WorkspaceError(f"The counts of {site} in {path} cannot be read: {error.strerror}.") from None
        if _name_of(content) != path.name:
            raise DamagedCounts(path, site, "is damaged")
        return content

    def read(self, name: str, site: str, categories: Sequence[str] = ()) -> pd.DataFrame:
        """Return one file's rows, with the columns in `categories` as categoricals."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        content = pa.BufferReader(self.content(name, site))
        try:
            table = pq.ParquetFile(content, read_dictionary=categories).read(use_threads=False)
        except (OSError, pa.ArrowException):
            raise DamagedCounts(self.folder / Path(name).name, site, "is damaged") from None
        return table.to_pandas(use_threads=False).astype({"time": "datetime64[s]"})

    def read_counts(self, names: Sequence[str], site: str) -> pd.DataFrame:
        """Return the rows of a site's files together. Where two have the same count, the later holds."""
        parts = [self.read(name, site, ("direction", "lane")) for name in names]
        # A site's first file withdraws nothing.
        return tidy_rows(parts[0]) if len(parts) == 1 else overlaid(parts)
