from playwright.sync_api import expect

from tests.browser.test_sites import choose


def test_a_washington_route_goes_from_fixes_to_segment_times(page, server, real_data):
    page.goto(server.start() + "/sites")
    choose(page, real_data / "gps/washington_buses.csv.gz")
    expect(page.locator("#import-preview")).to_contain_text("read as GPS fixes")
    page.get_by_label("Route trip").fill("17298100")
    page.keyboard.press("Enter")
    expect(page.locator("#import-preview")).to_contain_text("11 sites")
    page.click("#import-confirm")
    page.get_by_role("link", name="Route D40 0 km 1–2").click()
    for title in ("The corridor over time", "Travel time, Route D40 0", "Speeds of one trip"):
        expect(page.locator("#travel")).to_contain_text(title)


def test_a_demo_incident_shows_the_linked_counts_and_is_decided(page, server):
    page.goto(server.start() + "/travel")
    expect(page.locator("#travel")).to_contain_text("The normal ellipse")
    page.locator("#incidents").get_by_role("button", name="Real").first.click()
    expect(page.locator("#incidents .btn-real")).to_have_count(1)
    page.goto(server.url + "/?site=Demo corridor northbound")
    expect(page.locator("#review-progress-text")).to_contain_text("1 of")
    expect(page.locator("#review-chart")).to_contain_text("Lane counts, Demo")


def test_an_event_of_another_site_in_the_address_hides_no_incident(page, server):
    page.goto(server.start() + "/travel?start=2031-03-01T08:00&end=2031-03-01T09:00&at=Demo+1+Harbour+Bridge")
    expect(page.locator("#incidents .verdicts").first).to_be_visible()
    expect(page.locator("#incidents")).not_to_contain_text("earlier")
