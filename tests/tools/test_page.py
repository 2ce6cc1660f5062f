"""The status page in headless Chromium."""
import contextlib
import os
import shutil
import signal

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.chrome.service import Service

from plant import fatek, wait_for

MARKUP = "<img src=x onerror=alert(1)>"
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
FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync").split()


@contextlib.contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as made:
        yield made


@pytest.fixture(scope="module")
def browser():
    with chromium() as made:
        yield made


class Page:
    def __init__(self, browser, gateway):
        self.browser, self.gateway = browser, gateway

    def evaluate(self, expression):
        return self.browser.execute_script(f"return {expression}")

    def await_text(self, selector, words):
        wait_for(lambda: words in self.evaluate(f"document.querySelector('{selector}')?.innerText ?? ''"))

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def tab_to(self, name):
        for _ in range(20):
            self.press(Keys.TAB)
            if self.evaluate("document.activeElement.id") == name:
                return
        pytest.fail(f"the keyboard does not reach {name}")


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
    page.await_text("#values", "R100\n42")
    page.tab_to("element")
    page.press("d10", Keys.TAB, Keys.TAB, "float")
    page.gateway.set("--float", "D10", 230.5)
    page.await_text("#values", "DD10\n230.5")
    page.tab_to("trace-button")
    page.press(Keys.ENTER)
    page.await_text("#trace-lines", "station 5: read R0 x1")
    plant.open("hmi").send(fatek("014E" + MARKUP))
    page.await_text("#trace-lines", MARKUP)
    page.await_text("summary", MARKUP)
    assert page.evaluate("document.images.length") == 0


def test_it_fits_a_phone(page):
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                 {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True})
    widths = page.evaluate("[innerWidth, document.documentElement.scrollWidth]")
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert widths == [360, 360]


def test_it_says_when_it_has_lost_the_daemon_and_recovers(page):
    page.gateway.process.send_signal(signal.SIGSTOP)
    try:
        page.await_text("#lost:not([hidden])", "The daemon does not answer")
    finally:
        page.gateway.process.send_signal(signal.SIGCONT)
    wait_for(lambda: page.evaluate("document.getElementById('lost').hidden"))
