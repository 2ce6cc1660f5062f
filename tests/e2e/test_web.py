"""The web listener, without a browser."""
import http.client
import json
import socket
import urllib.parse

import pytest

from plant import PATIENCE, fatek

WEB = 'web: {address: 0}\nports: {1: {device: "pty:line"}}\nmemory: {R100: [1, 2]}'


def address_of(gateway):
    url = urllib.parse.urlparse(gateway.web())
    return url.hostname, url.port


def get(connection, path, method="GET"):
    connection.request(method, path)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_there_is_no_page_until_the_file_asks_for_one(plant):
    gateway = plant.daemon("")
    assert gateway.status()["web"] is None
    plant.configure(WEB)
    gateway.ask("reload")
    assert gateway.status()["web"]["state"] == "listening"


def test_one_connection_gets_the_page_and_its_data(plant):
    site = plant.keep(http.client.HTTPConnection(*address_of(plant.daemon(WEB)), timeout=PATIENCE))
    assert "<title>fbsgw</title>" in get(site, "/")[1]
    assert get(site, "/", "HEAD") == (200, "")
    assert json.loads(get(site, "/api/status")[1])["state"] == "run"
    assert json.loads(get(site, "/api/get?count=2&element=%52100")[1])["values"] == [1, 2]
    assert get(site, "/api/get?element=R9999")[0] == 400
    assert get(site, "/../fbsgw.yaml")[0] == 404
    assert 'fbsgw_port_up{port="1"} 1\n' in get(site, "/metrics")[1]


@pytest.mark.parametrize("request_text, code", [
    (b"POST /api/get HTTP/1.1\r\nContent-Length: 2\r\n\r\nhi", 405),
    (b"\x00\x01\x00\x00\x00\x06\x01\x03\r\n\r\n", 400),
    (b"GET /" + b"a" * 16379, 431),
], ids=["a write", "Modbus", "too long"])
def test_anything_else_is_refused(plant, request_text, code):
    client = plant.keep(socket.create_connection(address_of(plant.daemon(WEB)), PATIENCE))
    client.sendall(request_text)
    assert client.makefile("rb").read().startswith(b"HTTP/1.1 %d " % code)


def test_the_trace_is_an_event_stream(plant):
    site = plant.keep(http.client.HTTPConnection(*address_of(plant.daemon(WEB)), timeout=PATIENCE))
    site.request("GET", "/api/trace?port=1")
    events = (json.loads(line[6:]) for line in site.getresponse() if line.startswith(b"data: "))
    assert next(events) == {"tracing": True}
    plant.open("line").send(fatek("014601R00100"))
    assert next(events)["text"] == "station 1: read R100 x1"
