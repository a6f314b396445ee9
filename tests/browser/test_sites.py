import pandas as pd
from playwright.sync_api import expect

from data.readers import Reading
from data.workspace import import_reading
from tests.browser.every_view import violations_once_settled
from tests.samples import hour, long_rows, site_of


def choose(page, path):
    with page.expect_file_chooser() as chooser:
        page.click("#choose-files")
    chooser.value.set_files(path)


def test_a_workbook_is_corrected_in_the_preview_then_renamed_and_removed(page, server, tmp_path):
    times = pd.date_range("2021-03-04", periods=24, freq="h").strftime("%d/%m/%Y %H:%M")
    pd.DataFrame({"When": times, "Zz": range(24, 0, -1)}).to_excel(tmp_path / "High St.xlsx", index=False, startrow=2)
    page.goto(server.start() + "/sites")
    choose(page, tmp_path / "High St.xlsx")
    preview = page.locator("#import-preview")
    expect(preview).to_contain_text("no column holds counts")
    expect(page.locator("#import-confirm")).to_be_disabled()
    page.locator("#import-controls .dash-dropdown").click()
    page.locator(".dash-dropdown-content").get_by_text("Zz").click()
    page.keyboard.press("Escape")
    expect(preview).to_contain_text("ambiguous")
    expect(page.locator("#import-confirm")).to_be_disabled()
    page.get_by_label("Dates").select_option("day-first")
    expect(preview).to_contain_text("new site, 24 counts")
    assert server.workspace.is_empty()
    assert violations_once_settled(page) == []
    page.click("#import-confirm")
    expect(page.locator("#sites-table")).to_contain_text("4 Mar 2021")
    expect(page.get_by_text("Simulated demo")).to_be_hidden()

    page.get_by_role("button", name="Edit").click()
    expect(page.locator("#site-name")).to_have_value("High St")
    page.fill("#site-name", "<i>Low</i> St")
    page.click("#site-save")
    expect(page.get_by_role("link", name="<i>Low</i> St")).to_be_visible()
    page.once("dialog", lambda dialog: dialog.accept())
    page.locator(".ag-cell[col-id=edit]").press("Enter")
    page.click("#site-remove")
    expect(page.get_by_text("Simulated demo")).to_be_visible()


def test_a_disagreement_is_shown_before_anything_is_replaced(page, server, write):
    page.goto(server.start(write(long_rows(site_of({"N 1": [10, 20, 30]})))) + "/sites")
    choose(page, write(long_rows(site_of({"N 1": [10, 99, 30]})), "later.csv"))
    expect(page.locator("#import-preview .warning")).to_contain_text("01:002099")
    page.get_by_label("Replace them").click()
    assert violations_once_settled(page) == []
    page.click("#import-confirm")
    expect(page.locator("#message")).to_contain_text("replaced")
    assert server.workspace.counts(server.workspace.site("A")).rows["count"].tolist() == [10, 99, 30]


def test_a_near_duplicate_is_pointed_out_then_merged_with_its_lane_and_undone(page, server, write):
    def stored():
        workspace = server.workspace
        return {site.name: workspace.counts(site).values.T.tolist() for site in workspace.sites()}

    def edit(site):
        page.locator(f"[data-action=editSite][data-site='{site}']").click()
        expect(page.locator("#site-name")).to_have_value(site)

    page.goto(server.start(write(long_rows(site_of({"N 1": [10, 20]}, "Main St")))) + "/sites")
    choose(page, write(long_rows(site_of({"NB 01": [99, 30]}, "Main Street", hour(1))), "later.csv"))
    expect(page.locator("#import-preview .warning")).to_contain_text("much like Main St.")
    page.click("#import-confirm")

    edit("Main Street")
    page.click("#site-merge")
    expect(page.locator("#merge-summary")).to_contain_text("Main St gains N 01")
    assert violations_once_settled(page) == []
    page.click("#merge-confirm")
    expect(page.locator("h1")).to_have_text("1 site")

    edit("Main St")
    expect(page.locator("#site-former-names")).to_contain_text("Main Street")
    page.click("#site-lanes")
    page.get_by_label("Name of N 01").fill("1")
    expect(page.locator("#rename-summary")).to_contain_text("01:002099")
    expect(page.locator("#rename-confirm")).to_be_disabled()
    page.get_by_label("keep the counts of N 01").click()
    assert violations_once_settled(page) == []
    page.click("#rename-confirm")
    expect(page.locator("#rename-dialog")).to_be_hidden()
    assert stored() == {"Main St": [[10, 99, 30]]}

    page.get_by_role("link", name="History").click()
    for number in (4, 3, 2):
        page.click(f"[data-number='{number}']")
        expect(page.locator("#undo-title")).to_contain_text(f"Undo change {number}?")
        assert violations_once_settled(page) == []
        page.click("#undo-confirm")
        expect(page.locator(f"[row-id='{number}']")).to_contain_text("Undone")
    assert stored() == {"Main St": [[10, 20]]}


def test_a_damaged_site_is_named_and_can_be_removed(page, server, workspace):
    import_reading(workspace, Reading([site_of({"N 1": [1, 2]}), site_of({"N 1": [3, 4]}, "B")]))
    [file] = workspace.site("A").files
    (workspace.folder / "counts" / file).write_bytes(b"damaged")
    page.goto(server.start() + "/sites")
    expect(page.get_by_text(f"{file}, with counts of A, is damaged")).to_be_visible()
    page.click("#message .btn-close")
    page.once("dialog", lambda dialog: dialog.accept())
    page.locator("[data-action=editSite][data-site=A]").click()
    page.click("#site-remove")
    expect(page.locator(".ag-cell[col-id=open]")).to_have_text(["0"])
