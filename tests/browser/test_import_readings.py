from playwright.sync_api import expect

from tests.browser.every_view import violations_once_settled
from tests.browser.test_sites import choose
from tests.data.readers.kinds import Traffic, as_text, wide


def test_a_question_shows_each_reading_and_the_chosen_one_is_imported(page, server, write):
    traffic = Traffic(1)
    one, two, lost = traffic.lane(), traffic.lane(), traffic.lane()
    columns = {"Lane 1": one, "Lane 2": two, "Total": one + two + lost, "<b>Rain</b>": traffic.speed()}
    page.goto(server.start() + "/sites")
    choose(page, write(as_text(wide(columns))))
    preview = page.locator("#import-preview")
    expect(preview).to_contain_text("Which reading is right?")
    expect(page.locator("#import-confirm")).to_be_disabled()
    expect(preview.locator(".reading").first).to_contain_text(f"2 lanes, {(one + two).sum():,} counted")
    assert violations_once_settled(page) == []
    preview.get_by_role("button", name="Read only the total").click()
    expect(preview).to_contain_text("new site, 48 counts")
    expect(page.get_by_label("If totals differ")).to_have_value("total")
    expect(preview.locator(".column-account tr", has_text="not a count")).to_contain_text("<b>Rain</b>")
    page.click("#import-confirm")
    expect(page.locator("#sites-table")).to_contain_text("16 May – 17 May 2023")
    [site] = server.workspace.sites()
    assert server.workspace.counts(site).rows["count"].sum() == (one + two + lost).sum()
