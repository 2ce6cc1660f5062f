"""The page's view of the devices, in headless Chromium."""
import pytest

from browser import MARKUP, Page
from plant import wait_for

PLANT = f"""
web: {{address: 0}}
ports: {{1: {{device: line, line: 115200 8N1, timeout: 2s}}, 2: {{device: missing}}}}
devices:
  - name: boiler
    port: 1
    protocol: fatek
    station: 5
    every: 100ms
    tags:
      - {{name: flow, address: R0, scale: 0.1, unit: °C, description: "{MARKUP}"}}
      - {{name: mode, address: R1, states: {{0: "{MARKUP}"}}}}
      - {{name: energy, address: R4, type: uint64}}
"""
METER = "  - {name: meter%d, port: 2, station: %d, every: 1h, tags: [%s]}\n"
TAGS = ", ".join(f"{{name: t{n}, holding: {n}}}" for n in range(1000))


@pytest.fixture
def open_page(plant, browser):
    def opened(meters):
        plc = plant.daemon('station: 5\nports: {1: {device: "pty:line", line: 115200 8N1}}', "plc")
        plc.set("R0", 215, 0, 0, 0, *[65535] * 4)
        page = Page(browser, plant.daemon(PLANT + "".join(METER % (n, n, TAGS) for n in range(1, meters + 1))))
        browser.get(page.gateway.web())
        page.await_text("#device-cards .good", "3 tags")
        return page, plc
    yield opened
    browser.get("about:blank")


def test_it_opens_on_the_values_and_draws_the_trend_of_the_chosen_tag(open_page):
    page, plc = open_page(0)
    wait_for(lambda: page.texts("#tag-rows td:nth-child(2)"), ["21.5", MARKUP, str(2**64 - 1)])
    assert page.texts("#tag-rows tr:first-child td")[:4] == ["boiler.flow" + MARKUP, "21.5", "°C", "good"]
    plc.set("R0", 300)
    page.await_text("#trend", "from 21.5 to 30")
    page.click("#tag-rows tr:nth-child(2)")
    page.await_text("#trend .reading", MARKUP)
    assert page.evaluate("document.images.length") == 0 and page.fits_a_phone()


def test_ten_thousand_tags_are_paged_and_filtered_by_the_daemon(open_page):
    page, _ = open_page(10)
    page.await_text("#tag-range", "1–100")
    page.click("#later-tags")
    page.await_text("#tag-range", "101–200")
    assert len(page.texts("#tag-rows tr")) == 100 and not page.texts("#tag-rows .good")
    page.click("#tag-filter")
    page.press("METER7 t999")
    wait_for(lambda: page.texts("#tag-rows a"), ["meter7.t999"])
    assert page.texts("#tag-rows td:nth-child(2)") == ["–"]
    page.click("#device-cards button")
    page.await_text("#tag-range", "No tag has such a name")


def test_the_gateway_s_own_tags_need_no_device(plant, browser):
    page = Page(browser, plant.daemon("web: {address: 0}\nmemory: {R0: 7}\ntags: [{name: level, address: R0}]"))
    browser.get(page.gateway.web())
    page.await_text("nav [aria-current]", "Devices")
    wait_for(lambda: page.texts("#tag-rows td")[:2], ["cpu.level", "7"])
