"""The findings report: its preview, its presentation and its pages on paper."""

import re

import pytest
from playwright.sync_api import expect

from analytics.review import row_groups
from components.report.build import report_html
from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.study import Study
from data.workspace import Target, decide, import_reading
from tests.browser.every_view import serious_violations
from tests.samples import changed

# What the margins leave of a sheet of Letter, which is shorter than A4, in CSS pixels.
LETTER_HEIGHT = (279.4 - 28) / 25.4 * 96


def test_the_preview_follows_the_ticks_and_presents_the_chosen_events(page, server):
    page.goto(server.start())
    expect(page.locator("#review-chart")).to_contain_text("4 sites side by side")
    page.keyboard.type("afa")
    expect(page.locator("#review-progress-text")).to_contain_text("3 of")
    page.goto(server.url + "/lanes")
    page.locator("#lanes-timelines .scatterlayer").first.wait_for(state="attached")
    page.click("#lanes-timelines-add")
    expect(page.locator("#message")).to_contain_text("Added")
    page.goto(server.url + "/report?tab=findings")
    preview = page.frame_locator("#report-preview")
    expect(preview.locator("#summary")).to_contain_text("Faulty values were set aside in 1 period")
    expect(preview.locator(".slide")).to_have_count(4)
    page.locator(".ticks-kept").get_by_label("1 Jan 2025").uncheck()
    expect(preview.locator(".event")).to_have_count(2)
    page.get_by_text("In the presentation").click()
    page.locator(".ticks-presented").get_by_label("29 Jan 2025").uncheck()
    expect(preview.locator(".slide")).to_have_count(2)

    page.goto(server.url + page.get_by_role("link", name="Present").get_attribute("href"))
    expect(page.locator("#stage")).to_contain_text(re.compile("11 Feb 2025.*1 of 2", re.DOTALL))
    assert page.locator("#stage h4").evaluate("(heading) => parseFloat(getComputedStyle(heading).fontSize)") > 30
    page.keyboard.press("ArrowRight")
    expect(page.locator("#stage .main-svg").first).to_be_visible()
    expect(page.locator("#stage")).to_contain_text("Lane counts")
    page.keyboard.press("Escape")
    expect(page.locator("#stage")).to_be_hidden()
    assert serious_violations(page) == []


@pytest.fixture
def reviewed_report(workspace, tmp_path):
    """Fifty sites, six of them with a year, an outage and a surge; the rest are short counts."""
    sites = [ordinary_site(f"Short count {number}", number, days=3) for number in range(44)]
    for number in range(6):
        site = ordinary_site(f"A counter with a rather long name, number {number}", number)
        site = changed(site, f"2025-03-1{number} 08:00", 200, lambda block: block * 0, lanes=["2"])
        sites.append(changed(site, f"2025-06-1{number} 10:00", 4, lambda block: block * 2))
    import_reading(workspace, Reading(sites))
    study = Study(workspace)
    rows = study.all_rows([site.site for site in sites[44:]], "queue")
    for number, group in enumerate(row_groups(row for of_site in rows.values() for row in of_site)):
        verdict = "faulty" if group.rows[0].is_open_fault else "real"
        targets = [Target(row.site, row.spans) for row in group.rows]
        decide(workspace, targets, verdict=verdict, reviewer=f"Reviewer {number}", note="A long note. " * 30)
    path = tmp_path / "report.html"
    period = (sites[-1].start, sites[-1].end)
    path.write_text(report_html(study, workspace.sites(), "queue", period), encoding="utf-8")
    return path


def test_the_fullest_summary_is_one_sheet_and_nothing_is_fetched(browser, reviewed_report):
    page = browser.new_page()
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(reviewed_report.as_uri())
    page.emulate_media(media="print")
    summary = page.locator("#summary")
    expect(summary.locator(".figures tbody tr")).to_have_count(44)
    expect(summary.locator(".changes tbody tr")).to_have_count(4)
    expect(summary.locator(".happenings tr")).to_have_count(5)
    assert summary.bounding_box()["height"] <= LETTER_HEIGHT
    too_wide = "[...document.querySelectorAll('.sheet')].filter((sheet) => sheet.scrollWidth > 681).length"
    assert page.evaluate(too_wide) == 0
    assert asked == [reviewed_report.as_uri()]
    page.context.close()
