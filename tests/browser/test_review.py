import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.samples import REFERENCE

WARREN = REFERENCE / "warren_simulated_year.csv.gz", "--stamps", "end"
VERDICTS = {"a": "real", "f": "faulty", "r": "rejected"}


@pytest.fixture
def review(page, server):
    """Warren's sixteen clusters."""
    page.goto(server.start(*WARREN) + "/?method=volume")
    page.get_by_label("How to flag").select_option("fixed")
    page.get_by_label("Threshold").fill("7")
    expect(progress(page)).to_contain_text("16 events")
    page.keyboard.press("Enter")
    page.locator(".ag-row", has_text="18 Mar").click()
    expect(page.locator("#review-title")).to_contain_text("Tue 18 Mar 2008, 10:00–13:00")
    return page


def progress(page):
    return page.locator("#review-progress-text")


def drag(page, left, right):
    """Drag across the evidence chart. `left` and `right` are shares of its width."""
    box = page.locator("#review-chart .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + left * box["width"], box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + right * box["width"], box["y"] + 40, steps=5)
    page.mouse.up()


def test_ten_quick_keys_survive_a_kill_and_a_new_threshold(review, server, lanewatch):
    keys = "afrrfaafra"
    review.keyboard.type(keys)
    expect(progress(review)).to_contain_text("10 of 16")
    server.kill()

    starts = lanewatch("events", *WARREN, "--method", "volume", "--threshold", 7).table.start[:10]
    expected = [(pd.Timestamp(start), VERDICTS[key]) for start, key in zip(starts, keys, strict=True)]
    assert [(decision.span.start, decision.verdict) for decision in server.decisions()] == expected

    review.goto(server.start() + "/?method=volume")
    expect(progress(review)).to_contain_text("10 of 16")
    expect(review.locator("#review-title")).to_contain_text("9 Nov 2008")
    review.get_by_label("Threshold").fill("11")
    expect(progress(review)).to_contain_text("3 events · 10 of 10")


def test_cause_note_several_rows_and_undo(review, server):
    review.locator(".ag-row", has_text="20 Mar").locator(".tick").click()
    review.select_option("#review-cause", "planned_works")
    review.fill("#review-note", "far <b>lane</b>")
    review.click("#decide-real")
    review.keyboard.press("r")
    expect(progress(review)).to_contain_text("3 of 16")
    filled_in = ("planned_works", "far <b>lane</b>")
    assert [(decision.cause, decision.note) for decision in server.decisions()] == [filled_in, filled_in, ("", "")]
    review.keyboard.type("uu")
    expect(progress(review)).to_contain_text("0 of 16")
    expect(review.locator("#review-title")).to_contain_text("Mar 2008")


def test_narrow_one_event_and_add_another_by_dragging(review, server):
    expect(review.locator("#review-chart")).to_contain_text("Tue 18 Mar")
    for lane in ("S 2", "S 3"):
        review.locator("#review-lanes").get_by_label(lane).click()
    drag(review, 12 / 27, 14 / 27)
    expect(review.locator("#review-end")).to_have_value("2008-03-18T12:00")
    review.keyboard.press("f")
    expect(progress(review)).to_contain_text("1 of 16")
    [faulty] = [decision.span for decision in server.decisions() if decision.verdict == "faulty"]
    assert (faulty.lanes, faulty.start.hour, faulty.end.hour) == (("1",), 10, 12)

    expect(review.locator("#review-chart")).to_contain_text("Thu 20 Mar")
    drag(review, 20 / 27, 23 / 27)
    expect(review.locator("#review-title")).to_have_text("New event")
    review.keyboard.press("a")
    expect(progress(review)).to_contain_text("2 of 17")
    assert server.decisions()[-1].span.start == pd.Timestamp("2008-03-20 18:00")


def test_a_decision_that_was_not_saved_is_not_shown_as_made(review, server):
    server.kill()
    review.keyboard.press("a")
    expect(review.locator("#message")).to_contain_text("Not saved")
    expect(review.locator(".ag-row", has_text="18 Mar")).to_contain_text("open")


def test_the_counts_tab_shows_table_7(review):
    review.locator("#review-tab").get_by_text("Counts").click()
    expect(review.locator("#review-counts .in-event").first).to_contain_text("10:002706781,3020.120.300.588.70")


def test_lanes_links_a_point_to_its_time_and_back_to_review(review):
    review.get_by_role("link", name="Lanes").last.click()
    expect(review.locator("#lanes-focus")).to_contain_text("Tue 18 Mar 2008, 10:00–13:00")
    expect(review.locator("#lanes-scatter")).to_contain_text("99%")
    x, y = review.evaluate(
        """() => { const plot = document.querySelector('#lanes-scatter .js-plotly-plot');
        const box = plot.getBoundingClientRect(), {xaxis, yaxis} = plot._fullLayout;
        return [box.x + xaxis._offset + xaxis.d2p(1168), box.y + yaxis._offset + yaxis.d2p(29)]; }"""
    )
    review.mouse.move(x, y)
    expect(review.locator("#lanes-scatter .hovertext")).to_contain_text("26 Aug")
    review.mouse.click(x, y)
    expect(review.locator("#lanes-timelines")).to_contain_text("26 Aug")
    review.get_by_role("link", name="Decide in Review").click()
    expect(review.locator("#review-title")).to_contain_text("Tue 26 Aug 2008")
    review.go_back()
    expect(review.locator("#lanes-timelines")).to_be_visible()


def test_the_demo_is_labelled_and_fits_the_screen(page, server):
    page.goto(server.start())
    expect(page.get_by_text("Simulated demo")).to_be_visible()
    expect(page.locator("#review-chart")).to_contain_text("4 sites side by side")
    for part in ("#review-table", "#review-chart", "#decide-real", "#undo", "#reviewer"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.click("#site")
    page.get_by_role("option", name="Demo 3").click()
    expect(page).to_have_url(server.url + "/?site=Demo+3+Stadium")


def test_two_reviewers_see_each_other_and_markup_stays_text(review, browser, server, lanewatch, tmp_path):
    markup = "<img src=x class=injected>"
    other = browser.new_page()
    other.goto(server.url + "/?method=volume")
    expect(progress(other)).to_contain_text("0 of 16")
    other.fill("#reviewer", markup)
    other.locator(".ag-row", has_text="18 Mar").click()
    other.fill("#review-note", markup)
    other.keyboard.press("Enter")
    other.keyboard.press("f")
    expect(progress(review)).to_contain_text("1 of 16")
    other.context.close()
    expect(review.locator("#review-state")).to_contain_text(markup)
    expect(review.locator(".injected")).to_have_count(0)

    asked = []

    def decline(dialog):
        asked.append(dialog.message)
        dialog.dismiss()

    review.once("dialog", decline)
    review.keyboard.press("r")
    expect(review.locator("#message")).to_contain_text("Not saved")
    assert f"{markup} marked" in asked[0]
    assert [decision.verdict for decision in server.decisions()] == ["faulty"]

    assert not lanewatch("report", "--method", "volume", "-o", tmp_path / "report.html").failed
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;img src=x" in report
    assert markup not in report


def test_a_threshold_in_plain_words_shows_its_events_and_is_saved_as_the_command_line_takes_it(
    review, server, lanewatch
):
    review.get_by_label("How to flag").select_option("chi2")
    review.get_by_label("Threshold").fill("10,000")
    expected = len(lanewatch("events", *WARREN, "--method", "volume", "--threshold", "chi2:0.9999").table)
    expect(review.locator(".threshold .events-found").first).to_have_text(f"→ {expected} events")
    assert server.workspace.setting("method:volume")["threshold"] == "chi2:0.9999"


def test_the_next_chart_is_drawn_before_the_key_is_pressed(review):
    expect(review.locator("#review-chart-next")).to_contain_text("Thu 20 Mar")
    review.route("**/api/charts/evidence", lambda route: None)
    review.keyboard.press("a")
    expect(review.locator("#review-chart")).to_contain_text("Thu 20 Mar")


def test_a_long_list_is_reviewed_page_by_page_to_its_end(review):
    review.get_by_label("Threshold").fill("1.7")
    expect(review.locator("#review-page-text")).to_have_text("Page 1 of 2")
    review.get_by_role("button", name="Select all").click()
    review.keyboard.press("r")
    expect(review.locator("#review-page-text")).to_have_text("Page 2 of 2")
    expect(review.locator("#review-state")).to_have_text("open")
    review.keyboard.press("k")
    expect(review.locator("#review-page-text")).to_have_text("Page 1 of 2")
    expect(review.locator("#review-state")).to_contain_text("rejected")


def test_a_year_of_lanes_shows_days_until_it_is_zoomed_and_a_time_is_picked_by_keyboard(page, server):
    page.goto(server.start() + "/lanes")
    timelines = page.locator("#lanes-timelines")
    expect(timelines).to_contain_text("vehicles / day")
    timelines.locator("[role=application]").focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("PageDown")
    page.keyboard.press("Enter")
    expect(timelines).to_contain_text("vehicles / h")
    expect(page.locator("#lanes-focus")).to_contain_text("Feb 2025")
    page.keyboard.press("0")
    page.get_by_role("button", name="All", exact=True).click()
    expect(timelines).to_contain_text("vehicles / day")
    box = timelines.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 130, box["y"] + 30, steps=3)
    page.mouse.up()
    expect(timelines).to_contain_text("vehicles / h")


def test_the_bird_in_flight_is_stepped_and_played_by_keyboard(page, server):
    page.goto(server.start() + "/lanes?tab=event")
    film = page.locator("#around [role=application]:has(.slider-container)")
    film.focus()
    shown_time = film.locator(".slider-label").first
    first = shown_time.text_content()
    page.keyboard.press("ArrowRight")
    expect(shown_time).not_to_have_text(first)
    second = shown_time.text_content()
    page.keyboard.press("ArrowLeft")
    expect(shown_time).to_have_text(first)
    page.keyboard.press("Enter")
    expect(shown_time).not_to_have_text(re.compile(f"{first}|{second}"))
