import pytest
from playwright.sync_api import expect

from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.workspace import add_account, import_reading, past_changes, signoff_record
from tests.browser.test_sites import choose
from tests.samples import changed, long_rows, site_of


@pytest.fixture
def log_in(browser, server, workspace):
    import_reading(workspace, Reading([changed(ordinary_site("A"), "2025-06-11 10:00", 6, lambda block: block * 2)]))
    for role in ("lead", "reviewer", "viewer"):
        add_account(workspace, f"The {role}", "a long phrase", role)
    url = server.start()
    contexts = []

    def as_role(role, path):
        contexts.append(browser.new_context(http_credentials={"username": f"The {role}", "password": "a long phrase"}))
        page = contexts[-1].new_page()
        page.goto(url + path)
        return page

    yield as_role
    for context in contexts:
        context.close()


def test_a_lead_signs_a_reviewer_moves_the_figure_and_a_viewer_sees_both(log_in, server):
    lead = log_in("lead", "/report")
    lead.get_by_role("button", name="Sign off 2025").click()
    expect(lead.locator(".signed")).to_contain_text("by The lead")
    [signoff] = signoff_record(server.workspace)

    reviewer = log_in("reviewer", "/")
    expect(reviewer.locator("#reviewer")).to_have_value("The reviewer")
    expect(reviewer.locator("#review-title")).to_contain_text("11 Jun")
    reviewer.keyboard.press("f")
    expect(reviewer.locator("#review-state")).to_contain_text("faulty · The reviewer")
    reviewer.locator("#pages").get_by_role("link", name="Report").click()
    expect(reviewer.locator(".signed")).to_contain_text(f"Signed as {signoff.figures[0].aadt:,.0f}")
    expect(reviewer.locator(".signed")).to_contain_text("after changes to its decisions")
    expect(reviewer.get_by_role("button", name="Sign off")).to_have_count(0)

    viewer = log_in("viewer", "/")
    expect(viewer.locator("#review-title")).to_contain_text("11 Jun")
    expect(viewer.locator("#decide-real")).to_be_hidden()
    viewer.locator("#pages").get_by_role("link", name="Sites").click()
    expect(viewer.locator("#year-state")).to_contain_text("1 is signed. Changed since: A.")
    viewer.locator("[data-action=editSite]").click()
    expect(viewer.locator("#site-name")).to_have_value("A")
    viewer.fill("#site-name", "B")
    viewer.click("#site-save")
    expect(viewer.get_by_text("may look at everything, but not change it")).to_be_visible()
    assert [site.name for site in server.workspace.sites()] == ["A"]


def test_the_history_names_the_accounts_that_imported_and_undid(log_in, server, write):
    reviewer = log_in("reviewer", "/sites")
    choose(reviewer, write(long_rows(site_of({"N 1": [10, 20]}, "B"))))
    expect(reviewer.locator("#import-preview")).to_contain_text("new site, 2 counts")
    reviewer.click("#import-confirm")
    expect(reviewer.locator("h1")).to_have_text("2 sites")

    lead = log_in("lead", "/sites?tab=history")
    expect(lead.locator("[row-id='2'] [col-id=who]")).to_have_text("The reviewer")
    lead.click("[data-number='2']")
    lead.click("#undo-confirm")
    expect(lead.locator("[row-id='2']")).to_contain_text("Undone")
    assert past_changes(server.workspace.database)[-1].undone_by == "The lead"


def test_two_browsers_that_keep_the_offered_name_undo_only_their_own(page, browser, server):
    page.goto(server.start())
    expect(page.locator("#review-chart")).to_contain_text("4 sites side by side")
    page.keyboard.press("a")
    expect(page.locator("#review-progress-text")).to_contain_text("1 of")
    other = browser.new_page()
    other.goto(server.url)
    expect(other.locator("#review-progress-text")).to_contain_text("1 of")
    other.keyboard.press("u")
    expect(other.locator("#message")).to_contain_text("You have no decision here to undo")
    other.context.close()
    page.reload()
    expect(page.locator("#review-progress-text")).to_contain_text("1 of")
    page.keyboard.press("u")
    expect(page.locator("#review-progress-text")).to_contain_text("0 of")
