"""The review queue for the Berlin network beside a bare pandas load of the file, as whole processes."""

import statistics
import subprocess
import sys

from benchmarks.bench import COMMAND, print_table, real_data, seconds


def process_seconds(*command: object) -> float:
    return seconds(lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True))


if __name__ == "__main__":
    path = real_data() / "berlin/network_2021.csv.gz"
    load = f"import pandas; pandas.read_csv({str(path)!r}, parse_dates=['time'])"
    turns = [(process_seconds(COMMAND, "events", path), process_seconds(sys.executable, "-c", load)) for _ in range(5)]
    ours, bare = map(statistics.median, zip(*turns, strict=True))
    print_table(
        [{"`lanewatch events`": f"{ours:.1f} s", "`pandas.read_csv`": f"{bare:.1f} s", "Ratio": f"{ours / bare:.1f}"}]
    )
