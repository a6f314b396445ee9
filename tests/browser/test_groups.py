"""Groups on the Review page, in the demo. Its snowstorm of 11 February is at all four sites."""

from playwright.sync_api import expect

STORM = "/?start=2025-02-11T08:00&end=2025-02-11T18:00"


def progress(page):
    return page.locator("#review-progress-text")


def verdicts(server):
    return sorted((decision.span.site[:6], decision.verdict) for decision in server.decisions())


def test_one_key_decides_a_storm_at_all_sites_and_one_undo_takes_it_back(page, server):
    page.goto(server.start() + STORM)
    page.click("#review-group")
    expect(page.locator("#review-chart")).to_contain_text("4 sites side by side")
    page.locator("#pages").get_by_role("link", name="Sites").click()
    page.locator("#sites-table .ag-row").first.wait_for()
    page.locator("#pages").get_by_role("link", name="Review").click()
    expect(page.locator("#review-headline")).to_contain_text("at 4 sites")
    page.keyboard.press("a")
    expect(progress(page)).to_contain_text("1 of 13 decisions")
    assert verdicts(server) == [(f"Demo {number}", "real") for number in (1, 2, 3, 4)]
    page.keyboard.press("u")
    expect(progress(page)).to_contain_text("0 of 13 decisions")
    assert not server.decisions()

    page.get_by_text("Every row").click()
    expect(page.locator(".ag-row", has_text="11 Feb")).to_have_count(1)
    expect(page.locator(".ag-row", has_text="4 sites")).to_have_count(0)


def test_a_member_that_is_decided_apart_keeps_its_verdict(page, server):
    page.goto(server.start() + STORM)
    expect(page.locator("#review-title")).to_contain_text("Demo 1")
    page.keyboard.press("f")
    expect(page.locator("#review-title")).to_contain_text("Demo 2")
    page.keyboard.press("s")
    expect(page.locator("#review-headline")).to_contain_text("at 4 sites")
    page.keyboard.press("a")
    expect(progress(page)).to_contain_text("1 of 13 decisions")
    assert verdicts(server) == [("Demo 1", "faulty"), ("Demo 2", "real"), ("Demo 3", "real"), ("Demo 4", "real")]
