"""Headless Chromium, and the status page in it."""
import contextlib
import itertools
import json
import os
import shutil

import pytest
import trio
import trio_websocket
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.chrome.service import Service

from plant import PATIENCE, wait_for

MARKUP = "<img src=x onerror=alert(1)>"
FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync --window-size=1280,900").split()


@contextlib.contextmanager
def chromium(*more_flags):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + list(more_flags) + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as made:
        yield made


async def answer_challenge(browser, url, user, password):
    debugger = browser.capabilities["goog:chromeOptions"]["debuggerAddress"].replace("localhost", "127.0.0.1")
    tab = browser.current_window_handle.removeprefix("CDwindow-")
    with trio.fail_after(PATIENCE):
        async with trio_websocket.open_websocket_url(f"ws://{debugger}/devtools/page/{tab}") as devtools:
            numbers = itertools.count()

            async def send(method, **params):
                await devtools.send_message(json.dumps({"id": next(numbers), "method": method, "params": params}))
            await send("Fetch.enable", handleAuthRequests=True, patterns=[{"resourceType": "Document"}])
            await send("Page.navigate", url=url)
            challenges = 0
            while (message := json.loads(await devtools.get_message())).get("id") != 1:
                request = message.get("params", {}).get("requestId")
                if message.get("method") == "Fetch.requestPaused":
                    await send("Fetch.continueRequest", requestId=request)
                elif message.get("method") == "Fetch.authRequired":
                    challenges += 1
                    await send("Fetch.continueWithAuth", requestId=request, authChallengeResponse={
                        "response": "ProvideCredentials", "username": user, "password": password})
            assert challenges == 1


def open_with_log_in(browser, url, user, password):
    """Answers the site's challenge in the place of the browser's dialog, which Selenium cannot type into."""
    trio.run(answer_challenge, browser, url, user, password)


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

    def click(self, selector):
        self.browser.find_element("css selector", selector).click()

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((one) => one.textContent)", selector)

    def fill(self, selector, text):
        field = self.browser.find_element("css selector", selector)
        field.clear()
        field.send_keys(text)

    def choose(self, selector, words):
        self.browser.execute_script("""
            const select = document.querySelector(arguments[0]);
            [...select.options].find((option) => option.text === arguments[1]).selected = true;
            ["input", "change"].forEach((name) => select.dispatchEvent(new Event(name, { bubbles: true })));
        """, selector, words)

    def is_in_sight(self, selector):
        """Whether its middle is on the screen, with nothing in front of it."""
        return self.browser.execute_script("""
            const element = document.querySelector(arguments[0]);
            const { x, y, width, height } = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));""", selector)

    @contextlib.contextmanager
    def on_a_phone(self):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True})
        try:
            yield
        finally:
            self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def fits_a_phone(self):
        with self.on_a_phone():
            return self.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [360, 360]
