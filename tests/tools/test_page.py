"""The status page in headless Chromium."""
import signal

import pytest
from selenium.webdriver import Keys

from broker import Broker, mqtt
from browser import MARKUP, Page
from plant import fatek, wait_for

PLANT = f"""
    web: {{address: 0}}
    ports: {{1: {{device: "pty:hmi"}}, 2: {{device: line, timeout: 100ms}}, 3: {{device: missing}}}}
    instructions:
      - name: "{MARKUP}"
        type: clink-md0
        port: 2
        every: 100ms
        table: [{{station: 5, read: R0, into: R100}}, {{station: 6, read: R0, into: R101}}]
"""


@pytest.fixture
def page(plant, browser):
    plant.daemon('station: 5\nports: {1: {device: "pty:line"}}\nmemory: {R0: 42}', "plc")
    gateway = plant.daemon(PLANT)
    browser.get(gateway.web())
    made = Page(browser, gateway)
    made.await_text("#verdict", "RUN, degraded, stations failing: 1, rows failing: 1")
    yield made
    browser.get("about:blank")


def test_each_port_station_and_row_is_good_or_failing_with_its_reason(page):
    page.await_text("#port-cards article:nth-child(3) .failing", "it does not exist")
    for table in "#port-cards", "#table-cards":
        page.await_text(f"{table} tbody tr:nth-child(1) .good", "good")
        page.await_text(f"{table} tbody tr:nth-child(2) .failing", "no reply within the time-out")
        page.await_text(f"{table} tbody tr:nth-child(2) [data-label=age]", "none yet")
    page.await_text("#table-cards tbody", "station 5: read R0 x1 into R100")
    for bars in "tr:nth-child(1) .trips", "tr:nth-child(2) .errors":
        wait_for(lambda: page.evaluate(f"document.querySelector('#table-cards {bars}').getAttribute('d') !== ''"))
    sources = page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert sources and all(source.startswith(page.gateway.web()) for source in sources)


def test_the_registers_and_the_trace_work_by_keyboard_and_markup_stays_text(page, plant):
    page.await_text("summary", MARKUP)
    page.click("nav [href='#registers']")
    page.await_text("#values", "R100\n42")
    page.tab_to("element")
    page.press("d10", Keys.TAB, Keys.TAB, "float")
    page.gateway.set("--float", "D10", 230.5)
    page.await_text("#values", "DD10\n230.5")
    page.click("nav [href='#trace']")
    page.tab_to("trace-button")
    page.press(Keys.ENTER)
    page.await_text("#trace-lines", "station 5: read R0 x1")
    plant.open("hmi").send(fatek("014E" + MARKUP))
    page.await_text("#trace-lines", MARKUP)
    assert page.evaluate("document.images.length") == 0


def test_it_shows_one_view_at_a_time_and_offers_only_those_with_content(page):
    shown = "section:not([hidden]) > h2"
    assert page.texts("nav a:not([hidden])") == ["Ports", "Registers", "Trace", "Metrics"]
    assert page.texts(shown) == ["Ports and stations", "Tables"]
    page.click("nav [href='#trace']")
    wait_for(lambda: page.texts(shown), ["Trace"])
    page.browser.back()
    wait_for(lambda: page.texts("nav [aria-current]"), ["Ports"])


def test_it_shows_the_state_of_mqtt(plant, browser):
    broker = Broker(plant)
    page = Page(browser, plant.daemon(mqtt(broker.port) + "web: {address: 0}"))
    browser.get(page.gateway.web())
    page.await_text("#mqtt .good", "connected")
    page.await_text("#mqtt", f"127.0.0.1:{broker.port} · prefix gw")
    broker.stop()
    page.await_text("#mqtt .failing", "connect")
    page.await_text("#problems", "MQTT: ")


def test_it_fits_a_phone(page):
    assert page.fits_a_phone()


def test_it_says_when_it_has_lost_the_daemon_and_recovers(page):
    page.gateway.process.send_signal(signal.SIGSTOP)
    try:
        page.await_text("#lost:not([hidden])", "The daemon does not answer")
    finally:
        page.gateway.process.send_signal(signal.SIGCONT)
    wait_for(lambda: page.evaluate("document.getElementById('lost').hidden"))
