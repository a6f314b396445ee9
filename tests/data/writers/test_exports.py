import openpyxl
import pandas as pd
import pytest

from data.demo.traffic import ordinary_site
from data.readers import read_files
from tests.samples import changed, long_rows

NAME = "=SUM(A1) <b>"
DECISIONS = pd.DataFrame(
    {
        "site": NAME,
        "direction": "N",
        "lanes": "1",
        "start": ["2025-01-14T08:00", "2025-01-20T08:00"],
        "end": ["2025-01-14T12:00", "2025-01-20T09:00"],
        "verdict": ["faulty", "real"],
        "note": ["@home </script>", "-3\n+4"],
    }
)


@pytest.fixture
def files(write):
    counts = changed(
        ordinary_site(NAME, days=35), "2025-01-09 03:00", 5, lambda block: block * float("nan"), direction="S"
    )
    return write(long_rows(counts, ordinary_site("007", seed=1, days=35))), write(DECISIONS, "decisions.csv")


@pytest.fixture
def reviewed(lanewatch, files):
    assert not lanewatch("import", files[0], "--country", "US").failed
    assert not lanewatch("decisions", "--load", files[1]).failed


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet", "vol"])
def test_exports_read_back_with_estimates_marked(lanewatch, reviewed, tmp_path, ending):
    printed = lanewatch("export").table
    assert list(printed.columns)[:7] == ["site", "direction", "lane", "time", "count", "source", "measured"]
    assert not lanewatch("export", "-o", tmp_path / f"clean.{ending}").failed
    sites = read_files([tmp_path / f"clean.{ending}"]).sites
    assert [site.site for site in sites] == [NAME, "007"][:: 1 if sites[0].site == NAME else -1]
    rows = pd.concat(site.rows for site in sites)
    assert rows["count"].tolist() == printed["count"].tolist()
    assert rows.estimated.sum() == (0 if ending == "vol" else 4 + 15)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_text_stays_text_and_the_review_can_be_rebuilt(lanewatch, reviewed, files, tmp_path, write, ending):
    saved = tmp_path / f"saved.{ending}"
    lanewatch("decisions", "-o", saved)
    if ending == "xlsx":
        assert {
            cell.data_type
            for row in openpyxl.load_workbook(saved).active
            for cell in row
            if str(cell.value).startswith(("=", "@", "-"))
        } == {"s"}
    else:
        assert pd.read_csv(saved).note.str[0].tolist() == ["'", "'"]
    other = "--workspace", tmp_path / "other"
    for command in (
        ["settings", "--load", write(lanewatch("settings").out, "settings.json")],
        ["import", files[0]],
        ["decisions", "--load", saved],
    ):
        assert not lanewatch(*command, *other).failed
    for command in ("decisions", "export", "settings"):
        assert lanewatch(command, *other).out == lanewatch(command).out


def test_fill_and_stats_columns(lanewatch, reviewed, files):
    assert lanewatch("fill", files[0]).table.source.value_counts().to_dict() == {
        "measured": 2 * 35 * 24 * 6 - 15,
        "conditional": 15,
    }
    stats = lanewatch("stats", "--site", NAME).table
    assert list(stats.columns)[:10] == [
        "site",
        "direction",
        "year",
        "basis",
        "aadt_simple",
        "aadt_aashto",
        "aadt_fhwa",
        "hour30",
        "k30",
        "d30",
    ]
    assert stats.set_index(["basis", "direction"]).complete_days.to_dict() == {
        **{("measured", side): days for side, days in (("", 33), ("N", 34), ("S", 34))},
        **{("filled", side): 35 for side in ("", "N", "S")},
    }


def test_the_report_is_one_file_with_text_escaped(lanewatch, reviewed, tmp_path):
    assert not lanewatch("report", "-o", tmp_path / "report.html").failed
    text = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</main>")[0]
    assert text.count('<article class="event slide"') == 2
    assert "@home &lt;/script&gt;" in text
    assert NAME not in text
    assert " src=" not in text


def test_a_failed_export_leaves_the_earlier_file(lanewatch, write):
    daily, earlier = write("date,count\n2021-01-13,5\n2021-01-14,6"), write("earlier", "out.vol")
    assert "TMG records are hourly" in lanewatch("export", daily, "-o", earlier).err
    assert earlier.read_text() == "earlier"
