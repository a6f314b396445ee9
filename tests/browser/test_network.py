"""The year's state, the map and the heat map."""

import base64
import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.workspace import import_reading
from tests.samples import changed

ONE_PIXEL = base64.b64decode("R0lGODlhAQABAIAAAP///wAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==")
PLACES = {"A": (52.5, 13.4), "B": (52.55, 13.3), "C": (52.45, 13.5), "D": (13.45, 52.52)}


@pytest.fixture
def tile_server():
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "image/gif")
            self.end_headers()
            self.wfile.write(ONE_PIXEL)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def place_on_screen(page, chart, x, y):
    return page.evaluate(
        """([chart, x, y]) => { const plot = document.querySelector(`${chart} .js-plotly-plot`);
        const box = plot.getBoundingClientRect(), {xaxis, yaxis} = plot._fullLayout;
        return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)]; }""",
        [chart, x, y],
    )


def test_the_years_state_leads_to_the_decision_that_settles_it(page, server):
    page.goto(server.start() + "/sites")
    expect(page.locator(".tile")).to_have_text(["7ready to sign", "1provisional", "0without a figure"])
    page.locator(".tile-provisional").click()
    expect(page.locator(".ag-cell[col-id=site]")).to_have_text(["Demo 7 Quarry Road"])
    page.locator(".pressing a").first.click()
    expect(page.locator("#review-headline")).to_contain_text("Lane S 1 fell and stayed low")
    page.keyboard.press("f")
    expect(page.locator("#review-progress-text")).to_contain_text("1 of 1")
    page.locator("#pages").get_by_role("link", name="Sites").click()
    expect(page.locator(".tile")).to_have_text(["8ready to sign", "0provisional", "0without a figure"])


def test_the_heat_map_and_the_map_lead_from_a_storm_to_its_evidence_and_back(page, server):
    page.goto(server.start() + "/sites?tab=network")
    page.locator("#network-days .hm").wait_for(state="attached")
    x, y = place_on_screen(page, "#network-days", "2025-02-11 12:00", "Demo 2 Mill Junction")
    page.mouse.move(x, y)
    expect(page.locator("#network-days .hovertext")).to_contain_text("11 Feb")
    page.mouse.click(x, y)
    expect(page.locator("#review-title")).to_contain_text("Demo 2 Mill Junction · Tue 11 Feb 2025")
    page.locator("#review").get_by_role("link", name="Map").click()
    expect(page.locator("#map-chart")).to_contain_text("3 of 3 other sites saw it too")
    expect(page.locator("#map-chart")).to_contain_text("Low too (3)")


def test_the_heat_map_works_by_keyboard(page, server):
    page.goto(server.start() + "/sites?tab=network")
    page.locator("#network-days [role=application]").focus()
    for key in ("ArrowRight", "ArrowDown", *["ArrowRight"] * 2):
        page.keyboard.press(key)
    expect(page.locator("#network-days .hovertext")).to_contain_text("Demo 2 Mill JunctionFri 3 Jan")
    page.keyboard.press("Enter")
    expect(page.locator("#review-start")).to_have_value("2025-01-03T00:00")
    expect(page.locator("#review-headline")).to_have_text("Nothing was flagged here")


def test_positions_are_asked_for_checked_and_drawn_over_tiles_only_when_wanted(page, server, workspace, tile_server):
    sites = [ordinary_site(name, seed, days=28) for seed, name in enumerate(PLACES)]
    sites[0] = changed(sites[0], "2025-01-15 08:00", 10, lambda block: block * 0)
    import_reading(workspace, Reading(sites))
    places = server.folder / "places.csv"
    places.write_text("site,lat,lon\n" + "".join(f"{name},{lat},{lon}\n" for name, (lat, lon) in PLACES.items()))
    page.goto(server.start() + "/sites?tab=map&colour=open")
    expect(page.get_by_text("No site has a position yet")).to_be_visible()
    with page.expect_file_chooser() as chooser:
        page.click("#load-places")
    chooser.value.set_files(places)
    expect(page.locator(".warning")).to_contain_text(re.compile("D, at 13.45, 52.52, .* look swapped"))
    expect(page.locator("#map-chart .scatterlayer .point")).to_have_count(3)
    expect(page.locator("#map-scale")).to_have_text("2 km")
    page.get_by_role("button", name="Swap them back").click()
    expect(page.locator("#map-chart .scatterlayer .point")).to_have_count(4)

    page.get_by_text("Our tile server…").click()
    page.fill("#tiles-url", f"http://127.0.0.1:{tile_server.server_port}/{{z}}/{{x}}/{{y}}.gif")
    page.fill("#tiles-credit", "<b>Our</b> map")
    page.click("#tiles-save")
    expect(page.locator("#message")).to_contain_text("Choose Our own server")
    assert not tile_server.asked
    page.select_option("#tiles-choice", "own")
    expect(page.locator("#map-credit")).to_have_text("<b>Our</b> map")
    page.wait_for_function("[...document.querySelectorAll('#map-tiles img')].every((image) => image.naturalWidth)")

    # Site A must lie on the tile, and at the spot in it, that OpenStreetMap's own formula gives.
    zoom = int(tile_server.asked[0].split("/")[1])
    latitude = math.radians(52.5)
    across = (13.4 + 180) / 360 * 2**zoom
    down = (1 - math.log(math.tan(latitude) + 1 / math.cos(latitude)) / math.pi) / 2 * 2**zoom
    tile = page.locator(f"#map-tiles img[src$='/{zoom}/{int(across)}/{int(down)}.gif']").bounding_box()
    x, y = tile["x"] + across % 1 * tile["width"], tile["y"] + down % 1 * tile["height"]
    page.mouse.move(x, y)
    expect(page.locator("#map-chart .hovertext")).to_contain_text("A: 1 to decide")
    page.mouse.click(x, y)
    expect(page.locator("#review-headline")).to_contain_text("read zero")
