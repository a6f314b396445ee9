import pytest
from playwright.sync_api import expect

from data.readers import Reading
from data.workspace import import_reading
from tests.measured_sites import measured_site
from tests.samples import changed


@pytest.fixture
def url(server):
    """A site with speeds and classes, whose one event is an undercount in lane N 1."""
    counts = changed(measured_site(), "2025-02-05 08:00", 6, lambda block: 0.1 * block, lanes=["1"])
    import_reading(server.workspace, Reading([measured_site(counts=counts)]))
    return server.start()


def decided(server):
    return [(decision.measure, decision.verdict) for decision in server.decisions()]


def test_review_says_and_changes_what_f_sets_aside(page, server, url):
    page.goto(url)
    sentence = page.locator("#review-set-aside")
    expect(sentence).to_have_text("sets aside the counts of lane N 1, with its speeds and classes")
    expect(page.locator("#review-chart")).to_contain_text("km/h")
    page.get_by_label("The fault is in").select_option("classes")
    expect(sentence).to_have_text("sets aside the classes of lane N 1; its counts stay, and the flag is rejected")
    expect(page.locator("#review-chart")).to_contain_text("Share of lorries")
    expect(page.locator("#review-value")).to_be_disabled()
    page.keyboard.press("f")
    expect(page.locator("#review-progress-text")).to_contain_text("2 of 2 decisions made")
    assert decided(server) == [("", "rejected"), ("classes", "faulty")]

    page.keyboard.press("u")
    expect(page.locator("#review-progress-text")).to_contain_text("0 of 1 decision made")
    expect(page.get_by_label("The fault is in")).to_have_value("counts")
    page.keyboard.type("mf")
    expect(page.locator("#review-progress-text")).to_contain_text("2 of 2 decisions made")
    assert decided(server) == [("", "rejected"), ("speed", "faulty")]


def test_measures_on_the_other_pages(page, server, url):
    page.goto(f"{url}/lanes")
    page.get_by_label("Judge volumes by").select_option("speed")
    expect(page.locator("#lanes-timelines")).to_contain_text("Unusual volumes, with speed")
    page.get_by_role("link", name="Speed and classes").click()
    expect(page.locator("#page")).to_contain_text("The event is ringed")
    expect(page.locator("#page")).to_contain_text("Share of lorries")

    page.goto(f"{url}/days?tab=profiles")
    line = page.locator("#profile-verdict")
    line.get_by_label("Faulty sets aside").select_option("speed")
    line.get_by_role("button", name="Faulty").click()
    expect(line.locator(".btn-rejected")).to_be_visible()
    assert decided(server) == [("", "rejected"), ("speed", "faulty")]
