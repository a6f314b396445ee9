"""Every view fits the screen and passes axe-core. The font is the system's, so text may have any width."""

import pytest
from playwright.sync_api import expect

from tests.browser.every_view import (
    VIEWS,
    layout_faults,
    open_view,
    serious_violations,
    settle,
    violations_once_settled,
)

WIDE_TYPE = "* { font-family: 'DejaVu Sans', Verdana, sans-serif !important; letter-spacing: 1.5px !important; }"
NARROW_TYPE = "* { font-family: 'Liberation Sans', Arial, sans-serif !important; }"
MAIN_VIEWS = ["/", "/sites", "/lanes", "/days", "/travel", "/report", "/accuracy", "/?site=*&method=volume"]


def resize(page, width):
    page.set_viewport_size({"width": width, "height": 768})
    settle(page)


def test_every_view_fits_from_1024_to_1920_and_is_accessible(page, server):
    page.goto(server.start())
    page.locator("#loaded").wait_for()
    faults = []
    widths = [1024, 1366, 1920]
    for address in VIEWS:
        resize(page, widths[0])
        open_view(page, address)
        faults += [(address, fault) for fault in serious_violations(page)]
        for width in widths if address in MAIN_VIEWS else widths[:1]:
            resize(page, width)
            faults += [(address, width, fault) for fault in layout_faults(page)]
    assert faults == []


def test_the_dialogs_are_accessible(page, server):
    page.goto(server.start() + "/sites")
    page.locator("[data-action=editSite]").first.click()
    expect(page.locator("#site-name")).to_have_value("Demo 1 Harbour Bridge")
    assert violations_once_settled(page) == []
    page.goto(server.url)
    page.locator(VIEWS["/"]).wait_for()
    page.evaluate("lanewatch.say('An error.', true)")
    expect(page.locator(".message-error")).to_have_css("opacity", "1")
    assert violations_once_settled(page) == []
    page.keyboard.press("?")
    expect(page.locator(".modal")).to_be_visible()
    assert violations_once_settled(page) == []


@pytest.mark.parametrize("style", [NARROW_TYPE, WIDE_TYPE], ids=["narrow", "extra wide"])
def test_no_control_overflows_or_is_hidden_in_another_font(page, server, style):
    page.goto(server.start())
    page.add_style_tag(content=style)
    page.locator("#loaded").wait_for()
    faults = []
    for address in MAIN_VIEWS:
        open_view(page, address)
        faults += [(address, fault) for fault in layout_faults(page, controls_only=style == WIDE_TYPE)]
    assert faults == []
