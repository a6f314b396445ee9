"""What is typed while a page is loading must count, and a late answer for the last page must not.

Each test holds something back to force one order of events.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_review import WARREN, progress
from tests.samples import long_rows, site_of

CALLBACKS = "**/_dash-update-component*"


class HeldRequests:
    """Keeps the callback requests that `is_wanted(body)` picks from reaching the server, until they are released."""

    def __init__(self, page, is_wanted):
        self._page = page
        self._is_wanted = is_wanted
        self._is_holding = True
        self._routes = []
        page.route(CALLBACKS, self._sort)

    def _sort(self, route):
        if self._is_holding and self._is_wanted(route.request.post_data_json):
            self._routes.append(route)
        else:
            route.fallback()

    def wait_for(self, count):
        for _ in range(600):
            if len(self._routes) >= count:
                return
            self._page.wait_for_timeout(50)
        pytest.fail(f"Only {len(self._routes)} of {count} requests were made.")

    def release(self):
        self._is_holding = False
        for route in self._routes:
            route.continue_()


def asks_for_page(body):
    return "page.children" in body["output"]


def asks_for_rows(body):
    return "review-rows.data" in body["output"]


def asks_for_rows_after_a_save(body):
    return asks_for_rows(body) and "settings-saved.data" in body["changedPropIds"]


def is_answer_with_rows(response):
    return "_dash-update-component" in response.url and asks_for_rows(response.request.post_data_json)


@pytest.fixture
def loaded_review(page, server):
    page.goto(server.start(*WARREN) + "/?method=volume")
    expect(progress(page)).to_contain_text("decisions made")
    before = progress(page).inner_text()
    page.get_by_label("How to flag").select_option("fixed")
    expect(progress(page)).not_to_have_text(before)
    expect(progress(page)).not_to_contain_text(re.compile("^16 events"))
    return page


@pytest.fixture
def two_sites(server, write):
    """The address of a server with sites A and B, which were counted for ten and for twenty days."""
    files = [
        write(long_rows(site_of({"N 1": range(24 * days)}, name=name)), f"{name}.csv")
        for name, days in (("A", 10), ("B", 20))
    ]
    return server.start(*files)


def test_a_threshold_counts_when_a_poll_overtakes_its_request(loaded_review):
    page = loaded_review
    held = HeldRequests(page, asks_for_rows_after_a_save)
    page.get_by_label("Threshold").fill("7")
    held.wait_for(1)
    # What a "still working" answer does just before the save: it allows one more poll.
    page.evaluate("lanewatch.set('review-scan-poll', {n_intervals: 1000, max_intervals: 1001})")
    expect(progress(page)).to_contain_text("16 events")
    held.release()


def test_a_threshold_typed_while_the_next_page_loads_is_shown_there(loaded_review):
    page = loaded_review
    held = HeldRequests(page, asks_for_page)
    page.locator("#pages").get_by_role("link", name="Lanes").click()
    held.wait_for(1)
    page.get_by_label("Threshold").fill("7")
    held.release()
    expect(page.get_by_label("Volume threshold")).to_have_value("7")


def test_a_refused_threshold_is_explained_until_it_is_corrected(loaded_review):
    page = loaded_review
    page.get_by_label("Threshold").fill("seven")
    expect(page.locator("#setting-error")).to_contain_text("Threshold")
    page.get_by_label("Threshold").fill("7")
    expect(progress(page)).to_contain_text("16 events")
    expect(page.locator("#setting-error")).to_be_hidden()


def test_a_date_typed_before_the_first_page_arrives_counts(page, two_sites):
    held = HeldRequests(page, asks_for_page)
    page.goto(two_sites)
    held.wait_for(1)
    page.fill("#to", "2030-01-05")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("to=2030-01-05"))
    held.release()
    expect(page.locator("#loaded")).to_be_visible()
    expect(page.locator("#to")).to_have_value("2030-01-05")


def test_an_arriving_page_leaves_a_date_that_is_being_typed(page, two_sites):
    held = HeldRequests(page, asks_for_page)
    page.goto(two_sites)
    held.wait_for(1)
    page.fill("#to", "2030-01-05")
    held.release()
    expect(page.locator("#from")).not_to_have_value("")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("to=2030-01-05"))


def test_a_typed_date_counts_when_it_reaches_dash_together_with_the_pages_own(page, two_sites):
    page.goto(two_sites)
    expect(page.locator("#from")).to_have_value("2021-03-01")
    page.evaluate("lanewatch.set('from', {value: '2021-03-02'}); lanewatch.set('to', {value: '2030-01-05'})")
    expect(page).to_have_url(re.compile("from=2021-03-02&to=2030-01-05"))


def test_a_site_chosen_and_taken_back_while_it_loads_is_not_shown(page, two_sites):
    page.goto(two_sites)
    expect(page.locator("#site")).to_contain_text("A")
    held = HeldRequests(page, asks_for_page)
    for name in ("B", "A"):
        page.click("#site")
        page.get_by_role("option", name=name, exact=True).click()
        expect(page).to_have_url(f"{two_sites}/?site={name}")
    held.release()


def test_rows_that_waited_for_the_table_do_not_replace_those_of_a_later_page(page, server):
    page.goto(server.start(*WARREN) + "/?method=volume")
    expect(progress(page)).to_contain_text("decisions made")
    # The table's script loads late, and the earliest to wait for it may be the last to hear.
    page.evaluate("""() => {
      window.grids = dash_ag_grid;
      window.waiting = [];
      const getApiAsync = (id) => new Promise((resolve) => waiting.push(() => resolve(grids.getApiAsync(id))));
      window.dash_ag_grid = { ...grids, getApiAsync };
    }""")
    for count in (1, 2):
        page.locator("#pages").get_by_role("link", name="Review").click()
        page.wait_for_function(f"waiting.length === {count}")
    page.evaluate("waiting[1]()")
    expect(page.locator("#review-state")).to_have_text("open")
    page.evaluate("waiting[0](); window.dash_ag_grid = grids; null")
    page.wait_for_timeout(100)
    page.keyboard.press("a")
    expect(progress(page)).to_contain_text("· 1 of")


def test_rows_asked_for_while_review_is_being_left_cannot_be_decided_from_the_next_page(loaded_review, server):
    page = loaded_review
    held = HeldRequests(page, asks_for_page)
    page.locator("#pages").get_by_role("link", name="Sites").click()
    held.wait_for(1)
    # What happens a moment after each decision.
    with page.expect_response(is_answer_with_rows):
        page.evaluate("lanewatch.set('log-changed', {data: 1})")
    page.wait_for_timeout(500)
    held.release()
    expect(page.locator("#sites-table")).to_be_visible()
    page.keyboard.press("a")
    page.wait_for_timeout(500)
    assert server.decisions() == []


def test_a_poll_that_overtakes_a_new_pages_request_is_not_answered_with_the_last_pages_rows(loaded_review):
    page = loaded_review
    held = HeldRequests(page, lambda body: asks_for_rows(body) and not body["changedPropIds"])
    page.locator("#pages").get_by_role("link", name="Review").click()
    held.wait_for(1)
    page.evaluate("lanewatch.set('review-scan-poll', {n_intervals: 1000, max_intervals: 1001})")
    expect(progress(page)).to_contain_text("decisions made")
    held.release()


def test_a_chart_asked_for_while_lanes_is_being_built_again_is_drawn_on_the_new_page(page, server):
    page.goto(server.start(*WARREN) + "/lanes")
    expect(page.locator("#lanes-timelines .main-svg").first).to_be_visible()
    held = HeldRequests(page, asks_for_page)
    page.locator("#pages").get_by_role("link", name="Lanes").click()
    held.wait_for(1)
    page.evaluate("document.getElementById('loaded').dataset.left = ''; lanewatch.set('settings-saved', {data: 1})")
    page.wait_for_timeout(1000)
    held.release()
    expect(page.locator("#loaded:not([data-left]) #lanes-timelines .main-svg").first).to_be_visible()
