"""How the time to load, list and apply decisions grows with their number, when they lie inside each other."""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.bench import COMMAND, print_table, seconds
from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.workspace import Workspace, import_reading


def nested(number: int) -> pd.DataFrame:
    """Each is an hour shorter at both ends than the one before, so that all of them still hold somewhere."""
    hours = pd.to_timedelta(range(number), "h")
    first, last = pd.Timestamp("2025-01-01"), pd.Timestamp("2027-01-01")
    verdicts = ["faulty" if position % 10 == 0 else "real" for position in range(number)]
    return pd.DataFrame(
        {"site": "A", "direction": "N", "start": first + hours, "end": last - hours, "verdict": verdicts}
    )


def row(folder: Path, number: int) -> dict[str, str]:
    workspace = folder / str(number)
    import_reading(Workspace(workspace), Reading([ordinary_site("A", days=730)]))
    nested(number).to_csv(folder / "decisions.csv", index=False)

    def run(*arguments: object) -> str:
        command = [COMMAND, *map(str, arguments), "--workspace", str(workspace)]
        return f"{seconds(lambda: subprocess.run(command, check=True, capture_output=True)):.1f} s"

    return {
        "Nested decisions": f"{number:,}",
        "Load": run("decisions", "--load", folder / "decisions.csv"),
        "List": run("decisions"),
        "Export": run("export", "-o", folder / "clean.parquet"),
        "AADT": run("aadt"),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print_table(row(Path(temporary), number) for number in (500, 5000))
