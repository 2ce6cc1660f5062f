"""Chromium at a page that has TLS and a password."""
import base64
import hashlib

from browser import Page, chromium
from certificates import Authority
from plant import run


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
