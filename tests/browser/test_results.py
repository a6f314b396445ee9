import pandas as pd
from playwright.sync_api import expect

from data.demo.traffic import ordinary_site
from tests.browser.test_sites import choose
from tests.samples import changed, long_rows


def test_from_import_through_a_faulty_decision_to_the_export_and_the_talk(page, server, write):
    true = ordinary_site("High St", days=56)
    with_dead_lane = changed(true, "2025-01-22 08:00", 10, lambda block: block * 0, lanes=["2"])
    counts = changed(with_dead_lane, "2025-02-12 10:00", 4, lambda block: block * 1.7)
    page.goto(server.start() + "/sites")
    choose(page, write(long_rows(counts)))
    page.click("#import-confirm")
    page.get_by_role("link", name="High St").click()
    expect(page.locator("#review-reason")).to_contain_text("Lane 2 read zero")
    page.keyboard.press("p")
    expect(page.locator("#review-chart")).to_contain_text("Estimate")
    page.keyboard.type("fa")
    expect(page.locator("#review-progress-text")).to_contain_text("2 of 2")

    page.get_by_role("link", name="Report").click()
    expect(page.locator("#aadt")).to_contain_text("No AADT")
    page.get_by_role("link", name="Formulas and factors").click()
    expect(page.locator("#statistics")).to_contain_text("No AASHTO AADT")
    page.get_by_role("link", name="Exports").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").first.click()
    replaced = pd.read_csv(download.value.path()).query("source != 'measured'")
    assert (len(replaced), replaced.time.iloc[0], replaced.measured.sum()) == (10, "2025-01-22T08:00", 0)
    assert 0.9 < replaced["count"].sum() / (true.values - counts.values).clip(0).sum() < 1.1

    page.get_by_role("link", name="Findings report").click()
    page.goto(server.url + page.get_by_role("link", name="Present").get_attribute("href"))
    expect(page.locator("#stage")).to_contain_text("Faulty data: counter fault")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#stage")).to_contain_text("Real traffic: surge")


def test_days_are_decided_into_the_same_log_and_slow_work_can_be_cancelled(page, server):
    page.goto(server.start() + "/days")
    expect(page.locator("#daily")).to_contain_text("0.597")
    page.locator("#daily-events").get_by_role("button", name="Real").first.click()
    expect(page.locator("#daily-events .btn-real")).to_have_count(1)
    page.get_by_label("Method").select_option("add-in")
    page.click("#daily-cancel")
    expect(page.locator("#daily")).to_contain_text("Cancelled")


def test_a_threshold_is_offered_and_applied_only_when_asked(page, server):
    page.goto(server.start())
    expect(page.locator("#review-chart")).to_contain_text("4 sites side by side")
    page.keyboard.type("aaarrr")
    expect(page.locator("#review-progress-text")).to_contain_text("6 of")
    page.get_by_role("link", name="Accuracy").click()
    page.get_by_text("Your decisions").click()
    expect(page.locator(".offer")).to_contain_text("of your")
    page.locator(".offer button").click()
    expect(page.locator("#message")).to_contain_text("Review queue now uses")


def test_a_group_of_days_is_decided_together_and_a_view_joins_the_report(page, server):
    page.goto(server.start() + "/days?tab=profiles&kind=weekdays")
    page.locator("#profile-groups").get_by_role("button", name="Reject").first.click()
    expect(page.locator("#profile-groups .btn-rejected")).to_have_count(1)
    page.get_by_role("button", name="Add to report").first.click()
    expect(page.locator("#message")).to_contain_text("Added to the report")
    page.goto(server.url + "/report?tab=findings")
    expect(page.locator(".ticks-kept").get_by_label("View: Every day as a curve")).to_be_checked()


def test_a_table_downloads_and_the_empirical_threshold_goes_to_review(page, server):
    page.goto(server.start() + "/lanes?tab=thresholds")
    expect(page.locator(".offer")).to_contain_text("'Rarer than 1 in 100' is")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").first.click()
    assert pd.read_csv(download.value.path())["Nominal %"].tolist() == [5, 1, 0.1] * 2
    page.get_by_role("button", name="Use the top 1% in Review").click()
    expect(page.locator("#review").get_by_label("Threshold")).to_have_value("1")
    expect(page.get_by_label("How to flag")).to_have_value("top")
