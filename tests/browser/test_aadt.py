import numpy as np
from playwright.sync_api import expect

from data.demo.traffic import ordinary_site
from data.tables import counts_table
from tests.browser.every_view import violations_once_settled
from tests.samples import changed


def test_a_provisional_figure_leads_to_its_fault_and_the_page_shows_what_deciding_did(page, server, write):
    true = ordinary_site("High St", seed=1)
    dead = changed(true, "2025-01-01", 365 * 24, lambda block: block * 0, lanes=["3"])
    counts = changed(dead, "2025-06-10", 48, lambda block: block / 2, direction="")
    page.goto(server.start(write(counts_table(counts))) + "/sites")
    page.locator(".grade-provisional").click()
    expect(page.locator("#review-reason")).to_contain_text("Lane 3 read zero all the time")
    expect(page.locator("#review-table .ag-row")).to_have_count(1)
    page.keyboard.press("p")
    before = counts.values.sum() / 365
    after = before + counts.values[:, :2].mean(axis=1).sum() / 365
    expect(page.locator("#review-chart")).to_contain_text(f"→ {after:,.0f}"[:-2])
    page.keyboard.press("f")
    expect(page.locator("#review-progress-text")).to_contain_text("1 of 2")
    [decision] = server.decisions()
    assert (decision.span.lanes, decision.span.duration.days) == (("3",), 365)

    page.get_by_role("link", name="Report").click()
    expect(page.locator(".answer")).to_contain_text("filled")
    expect(page.locator("#aadt")).to_contain_text("Set aside: 365 days")
    expect(page.locator("#aadt tr", has_text="Dec 2025, N 3")).to_contain_text(f"{after - before:+,.0f}")


def test_a_lanes_period_is_shown_and_corrected_on_sites(page, server, write):
    true = ordinary_site("High St", seed=1)
    rows = counts_table(true).query("direction != 'N' or lane != '3' or time >= '2025-07-01'")
    page.goto(server.start(write(rows)) + "/report")
    page.get_by_role("link", name="Confirm the lanes").click()
    expect(page.locator("#sites-table")).to_contain_text("N 3 from 2025-07-01")
    page.get_by_label("N 3").fill("since June")
    page.click("#service-save")
    expect(page.locator("#service-error")).to_contain_text("N 3: 'since june' is not a period")
    assert violations_once_settled(page) == []
    page.get_by_label("N 3").fill("always")
    page.click("#service-save")
    expect(page.locator(".grade-filled")).to_be_visible()
    shown = float(page.locator(".ag-cell[col-id=aadt]").inner_text().replace(",", ""))
    assert np.isclose(shown, true.values.sum() / 365, rtol=0.003)
