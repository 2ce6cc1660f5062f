"""What a page in headless Chromium can send to the listeners, and what the status page then shows."""
from browser import Page, chromium
from plant import fatek, wait_for

STOP = fatek("01410").decode()
ATTEMPTS = {
    "HTTP": "fetch(`http://${address}/`, {method: 'POST', mode: 'no-cors', body: frame}).catch(() => {})",
    "TLS": "fetch(`https://${address}/`, {mode: 'no-cors'}).catch(() => {})",
    "STUN": """
        window.peer = new RTCPeerConnection(
            {iceServers: [{urls: `turn:${address}?transport=tcp`, username: frame, credential: 'x'}]});
        peer.createDataChannel('x');
        peer.setLocalDescription();
    """,
}


def test_each_way_is_refused_and_shown_on_the_page(plant):
    gateway = plant.daemon("web: {address: 0, hosts: []}\nlisten: [{protocol: fatek-tcp, address: 0}]")
    address = gateway.status()["listeners"][0]["address"]
    with chromium() as browser:
        browser.get(plant.write("foreign.html", "<title>foreign</title>").as_uri())
        for name, script in ATTEMPTS.items():
            browser.execute_script(f"const [address, frame] = arguments; {script}", address, STOP)
            wait_for(lambda: f"a client opens with {name}" in gateway.log())
        assert gateway.status()["state"] == "run"

        browser.get(gateway.web())
        for words in "in a wrong protocol", "Last fault: a client opens with":
            Page(browser, gateway).await_text("#listeners", words)
