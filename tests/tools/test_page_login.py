"""Chromium at a page that has TLS and a password."""
import base64
import hashlib

from browser import Page, chromium
from certificates import Authority
from plant import run, wait_for


def hash_of_public_key(key_file):
    pem = run("openssl", "pkey", "-in", key_file, "-pubout").stdout.splitlines()
    return base64.b64encode(hashlib.sha256(base64.b64decode("".join(pem[1:-1]))).digest()).decode()


def test_the_page_opens_over_tls_only_with_the_password(plant):
    Authority(plant).issue("gw")
    assert run("htpasswd", "-cbB", plant.folder / "users", "anna", "secret").returncode == 0
    gateway = plant.daemon("web: {address: 0, password_file: users, tls: {cert_file: gw.pem, key_file: gw.key}}\n"
                           "memory: {R100: 42}")
    address = gateway.status()["web"]["address"]
    # With this flag Chromium trusts that one key.
    with chromium(f"--ignore-certificate-errors-spki-list={hash_of_public_key(plant.folder / 'gw.key')}") as browser:
        page = Page(browser, gateway)
        browser.get(f"https://anna:wrong@{address}/")
        assert not page.texts("#verdict")
        browser.get(f"https://anna:secret@{address}/#registers")
        page.await_text("#values", "R100\n42")
        page.click("nav [href='#trace']")
        page.click("#trace-button")
        page.await_text("#trace-button", "Stop")


def test_a_changed_password_is_named_and_the_trace_goes_on_after_the_log_in(plant, browser):
    def set_password(password):
        assert run("htpasswd", "-cbB", plant.folder / "users", "anna", password).returncode == 0
    set_password("old")
    gateway = plant.daemon("""
        web: {address: 0, password_file: users}
        ports: {1: {device: "pty:line", timeout: 50ms}}
        instructions: [{type: clink-md0, port: 1, en: M0, table: [{station: 5, read: R0, into: R100}]}]
    """)
    address = gateway.status()["web"]["address"]
    page = Page(browser, gateway)
    browser.get(f"http://anna:old@{address}/#trace")
    page.await_text("#verdict", "RUN")
    page.click("#trace-button")

    def traces_a_request():
        gateway.set("M0", 0)
        gateway.set("M0", 1)
        return "R0" in "".join(page.texts("#trace-lines li:nth-last-child(-n+2)"))
    wait_for(traces_a_request)
    set_password("new")
    gateway.ask("reload")
    page.await_text("#lost:not([hidden])", "asks for a new password")
    assert page.is_in_sight("#log-in") and "interrupted" in page.texts("#trace-lines li")[-1]
    # Selenium cannot type into the browser's dialog, and this leaves the password in the same store.
    page.evaluate("((request) => { request.open('GET', location.origin, true, 'anna', 'new'); request.send(); })"
                  "(new XMLHttpRequest())")
    page.evaluate("document.getElementById('trace-lines').replaceChildren()")
    wait_for(traces_a_request)
    assert page.evaluate("document.getElementById('lost').hidden")
    browser.get("about:blank")
