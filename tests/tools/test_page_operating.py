"""Operators and engineers at the page, in headless Chromium."""
import functools
import http.server
import threading

import pytest
from selenium.webdriver import ActionChains, Keys

from browser import MARKUP, Page, open_with_log_in
from modules import DRIVE, RACK, Modules
from plant import free_port, wait_for
from site_users import PASSWORD, RIGHTS, add_users, events_by

LADDER = "ORG X0 / OUT Y0\nORG X1 / T50 PV: D10\nORG M40 / FUN 202 R0 R2 R4\n"
LADDER += "".join(f"ORG M{n} / OUT M{n + 100}\n" for n in range(20))
PLANT = f"""
state_dir: state
ladder: [plant.txt, comments.txt]
alarms: [{{name: dry-run, when: M50}}]
tags:
  - {{name: level, address: D0, scale: 0.1, unit: cm, writable: true, min: 10, max: 90}}
  - {{name: mode, address: D1, writable: true, states: {{0: hand, 1: "{MARKUP}"}}}}
  - {{name: fan, address: D2, writable: true, unit: rpm, max: 900, states: {{0: still}}}}
"""
DEVICES = f"""
devices:
  - {{name: rack, port: 2, station: {RACK}}}
  - name: drive
    port: 2
    station: {DRIVE}
    tags:
      - {{name: limit, holding: 0, writable: true, settle: 200ms}}
      - {{name: slow, holding: 1, writable: true, settle: 20s}}
io: [{{inputs: X0-X1, device: rack, discrete: 0, fallback: hold}}, {{outputs: Y0, device: rack, coil: 0}}]
"""


class OperatedPage(Page):
    def button(self, action, target=None):
        selector = f"[data-action={action}]" + (f'[data-target="{target}"]' if target else "")
        shown = f"[...document.querySelectorAll('{selector}')].find((one) => one.checkVisibility())"
        wait_for(lambda: self.evaluate(shown) is not None)
        return self.evaluate(shown)

    def await_dialog(self, title):
        self.await_text("dialog[open] h2", title)

    def confirm(self, title):
        """By keyboard, from the safe button."""
        self.await_dialog(title)
        assert self.evaluate("document.activeElement.id") == "dialog-cancel"
        self.press(Keys.TAB, Keys.ENTER)

    def set_tag(self, name, value):
        self.button("setTag", name).click()
        self.await_dialog(f"Set {name}")
        self.press(value, Keys.ENTER)
        self.confirm(f"Set {name} to {value}")

    def offered(self):
        return set(self.evaluate("[...document.querySelectorAll('[data-action]')]"
                                 ".filter((one) => one.checkVisibility()).map((one) => one.dataset.action)"))

    def posts(self):
        return self.evaluate("performance.getEntriesByName(location.origin + '/api/command').length")

    def await_rounds(self, count):
        rounds = "performance.getEntriesByName(location.origin + '/api/status').length"
        before = self.evaluate(rounds)
        wait_for(lambda: self.evaluate(rounds) >= before + count)


def comment(plant, words):
    plant.write("comments.txt", f"REF\tCOMMENT\tDESCRIPTION\nX0\t{words}\t\nD10\tDelay\t\n")


@pytest.fixture
def log_in(plant, browser):
    def logged_in(user, view, more=""):
        add_users(plant)
        plant.write("plant.txt", LADDER)
        comment(plant, "<b>Float</b>")
        yaml = f"web: {{address: {free_port()}, {RIGHTS}}}" + PLANT + more
        page = OperatedPage(browser, plant.daemon(yaml))
        page.yaml = yaml
        open_with_log_in(browser, page.gateway.web() + view, user, PASSWORD)
        page.await_text("#user", user)
        return page
    yield logged_in
    browser.get("about:blank")


def test_an_operator_sets_tags_and_acknowledges_until_a_reload_takes_the_right(plant, log_in):
    page = log_in("shift", "#devices")
    page.gateway.set("M50", 1)
    page.button("setTag", "cpu.level").click()
    page.await_text("dialog[open]", "It takes 10 to 90 cm.")
    page.press("91", Keys.ENTER)
    page.await_text("#dialog-problem", "from 10 to 90")
    page.press(Keys.BACKSPACE, Keys.BACKSPACE, "21")
    page.await_rounds(1)
    page.press(",5", Keys.ENTER)
    page.confirm("Set cpu.level to 21.5 cm?")
    page.await_text("#outcomes .good", "done, it is 21.5 cm")
    page.button("setTag", "cpu.mode").click()
    wait_for(lambda: page.texts("dialog[open] option"), ["hand", MARKUP])
    page.press(Keys.DOWN, Keys.TAB, Keys.TAB, Keys.ENTER)
    page.confirm(f"Set cpu.mode to {MARKUP}?")
    page.gateway.await_values("D0", [215, 1])
    assert page.offered() == {"setTag", "acknowledge"}
    ActionChains(page.browser).double_click(page.button("acknowledge", "dry-run")).perform()
    page.await_text("#outcomes .good", "Acknowledge dry-run: done")
    assert page.posts() == len(events_by(page.gateway, "shift")) == 3 and page.evaluate("document.images.length") == 0
    plant.configure(page.yaml.replace("[shift]", "[]"))
    page.gateway.ask("reload")
    page.await_text("#user", "shift (reader)")
    wait_for(page.offered, set())


def test_an_engineer_forces_and_sets_a_preset_in_the_ladder_by_keyboard(log_in):
    page = log_in("maintenance", "#ladder")
    page.await_text("#networks", "D10")
    page.tab_to("ladder-search")
    page.press(Keys.TAB, Keys.TAB)
    page.gateway.set("X0", 1)
    wait_for(lambda: len(page.texts("#networks .coil.is-on")), 1)
    page.press(Keys.ENTER)
    wait_for(lambda: page.evaluate("document.activeElement.id"), "uses")
    page.press(Keys.TAB * 3, Keys.ENTER)
    page.confirm("Force X0 (<b>Float</b>) off?")
    page.await_text("#forces", "X0 off")
    assert page.gateway.get("Y0") == [0] and page.evaluate("document.activeElement.dataset.action") == "forceOff"
    page.press(Keys.ESCAPE, Keys.TAB * 4, Keys.ENTER)
    page.await_text("#uses:focus h3", "D10 Delay")
    page.press(Keys.TAB * 2, Keys.ENTER)
    page.await_dialog("Set D10 (Delay)")
    page.press("35", Keys.ENTER)
    page.confirm("Set D10 (Delay) to 35?")
    page.gateway.await_values("D10", [35])
    page.click("#networks .name[data-element=DR2]")
    page.button("setElement", "DR2").click()
    page.await_dialog("Set DR2")
    page.press("1", Keys.ENTER)
    page.confirm("Set DR2 to 1?")
    page.gateway.await_values("R2", [0, 0x3F80])  # the operand of FADD is a float
    for action, words in [("stop", "STOP"), ("run", "also releases X0 (<b>Float</b>)")]:
        page.button(action).click()
        page.await_text("dialog[open]", words)
        page.confirm(action.upper())
        page.await_text("#verdict", action.upper())
    assert page.evaluate("document.getElementById('forces').hidden")


def test_the_terminals_work_on_a_phone_and_a_double_click_acts_once(plant, log_in):
    modules = Modules(plant)
    page = log_in("maintenance", "#terminals", modules.yaml + DEVICES)
    with page.on_a_phone():
        button = page.button("forceOn", "X0")
        assert min(button.size.values()) >= 44
        ActionChains(page.browser).double_click(button).perform()
        page.await_dialog("Force X0 (<b>Float</b>) on?")
        ActionChains(page.browser).double_click(page.browser.find_element("id", "dialog-go")).perform()
        modules.await_relays(1)
        page.await_text("#terminal-rows .is-forced", "FORCED")
        page.await_text("#forces", "X0 on")
        assert page.posts() == 1 and not page.texts("dialog[open]")
        for view in ("devices", "ladder", "ports", "history", "registers", "trace", "terminals"):
            page.evaluate(f"location.hash = '{view}'")
            page.await_text("nav [aria-current]", view.title())
            for place in (0, 400, 99999):
                page.evaluate(f"scrollTo(0, {place})")
                assert page.is_in_sight("#forced-relays li")
            assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.click("#forced-relays button")
        page.await_text("dialog[open]", "takes its safe value")
        page.confirm("Release X0 (<b>Float</b>)?")
        modules.await_relays(0)


def test_a_quantity_with_a_state_takes_a_number_or_the_state(log_in):
    page = log_in("shift", "#devices")
    for typed, words, value in [("400", "400 rpm", 400), (" Still ", "still", 0)]:
        page.button("setTag", "cpu.fan").click()
        page.await_text("dialog[open]", "It takes 0 to 900 rpm, or still.")
        page.press(typed, Keys.ENTER)
        page.confirm(f"Set cpu.fan to {words}?")
        page.gateway.await_values("D2", [value])


def test_enter_held_down_only_opens_the_dialog(log_in):
    page = log_in("maintenance", "#devices")
    enter = {"type": "keyDown", "key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13}
    for button, title in [(("setTag", "cpu.fan"), "Set cpu.fan"), (("stop",), "Put the CPU in STOP?")]:
        page.browser.execute_script("arguments[0].focus()", page.button(*button))
        page.browser.execute_cdp_cmd("Input.dispatchKeyEvent", enter)
        page.await_dialog(title)
        page.browser.execute_cdp_cmd("Input.dispatchKeyEvent", {**enter, "autoRepeat": True})
        page.browser.execute_cdp_cmd("Input.dispatchKeyEvent", {**enter, "type": "keyUp"})
        page.await_rounds(1)
        assert page.texts("dialog[open] h2") == [title]
        page.press(Keys.ESCAPE)


def test_a_reader_sees_the_forces_and_gets_no_button(log_in):
    page = log_in("guest", "#ladder")
    page.gateway.ask("force", "X0", 1)
    page.await_text("#forces", "X0 on")
    page.click("#networks .name[data-element=X0]")
    page.await_text("#uses h3", "X0")
    assert page.is_in_sight("#forces") and page.offered() == set()


def test_a_question_that_was_open_across_a_reload_does_not_act(plant, log_in):
    page = log_in("maintenance", "#ladder")
    page.await_text("#networks", "X0")
    page.click("#networks .name[data-element=X0]")
    page.button("forceOn", "X0").click()
    page.await_dialog("Force X0 (<b>Float</b>) on?")
    comment(plant, "Crusher")
    page.gateway.ask("reload")
    page.press(Keys.TAB, Keys.ENTER)  # perhaps before the page has noticed
    wait_for(lambda: "Nothing was sent" in "".join(page.texts("#dialog-problem, #outcomes")))
    assert (page.posts(), page.gateway.ask("force")) == (0, {})


def test_the_device_s_outcome_is_shown_and_is_unknown_if_the_daemon_dies(plant, log_in):
    modules = Modules(plant)
    modules.call("clamp", DRIVE, 4500)
    page = log_in("shift", "#devices", modules.yaml + DEVICES)
    page.set_tag("drive.limit", "5000")
    page.await_text("#outcomes .failing", "the device holds 4500")
    page.set_tag("drive.slow", "6000")
    wait_for(lambda: len(modules.register_writes()), 2)  # the daemon now waits for the value to settle
    page.gateway.kill()
    page.await_text("#outcomes .doubtful", "the outcome is unknown")
    modules.call("set", DRIVE, "holding", 1, 1234)
    writes = modules.register_writes()
    plant.daemon(page.yaml)
    page.await_text("#outcomes", "It is now 1234.")
    assert modules.register_writes() == writes


def test_a_page_on_another_port_can_neither_post_nor_frame(plant, log_in):
    page = log_in("maintenance", "#ports")
    (plant.folder / "other").mkdir()
    plant.write("other/index.html", """<iframe name="sink"></iframe>
        <form method="post" enctype="text/plain" target="sink"><input name='{"command": "stop", "a": "' value='"}'>""")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=plant.folder / "other")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, args=[0.05]).start()
        plant.cleanup.callback(other.shutdown)
        page.browser.get(f"http://127.0.0.1:{other.server_port}/")
        outcomes = page.browser.execute_async_script("""
            const [site, finish] = arguments;
            const post = (mode, type) => fetch(`${site}api/command`, { method: "POST", mode, credentials: "include",
                headers: { "Content-Type": type }, body: '{"command": "stop"}' }).then(() => "sent", () => "blocked");
            const loaded = (frame) => new Promise((resolve) => { frame.onload = () => resolve("loaded"); });
            const frame = Object.assign(document.createElement("iframe"), { src: site });
            const all = [post("cors", "application/json"), post("no-cors", "text/plain"), loaded(frame),
                loaded(document.querySelector("iframe"))];
            document.body.append(frame);
            Object.assign(document.forms[0], { action: `${site}api/command` }).submit();
            Promise.all(all).then(finish);""", page.gateway.web())
        page.browser.switch_to.frame(1)
        assert outcomes == ["blocked", "sent", "loaded", "loaded"] and not page.texts("#verdict")
        page.browser.switch_to.default_content()
    assert page.gateway.status()["state"] == "run"
