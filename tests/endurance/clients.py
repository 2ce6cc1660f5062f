"""The gateway's clients, all over TLS. Each works until `done` is set, and returns how many requests it has made."""
import base64
import concurrent.futures
import contextlib
import http.client
import socket
import threading
import time

from full_plant import OPERATOR, PASSWORD
from plant import PATIENCE, mbap

PAGES = ["/", "/api/status", "/api/tags", "/api/ladder?count=10", "/api/get?element=R100&count=50", "/metrics",
         "/api/io", "/api/alarms", "/api/why?element=Y0", "/api/events?newest=1&count=50",
         "/api/trend?tag=filler.count&since={minute_ago}", "/api/trend?tag=filler.count&since={hour_ago}&every=10",
         "/api/export?tags=cpu.level,filler.count&since={minute_ago}"]
OWN_READ = mbap(1, 1, "03 0BB8 0001"), [mbap(1, 1, "03 02 0000")]
# The station's value, or else the exceptions for an adapter that is away and for a silent station.
ROUTED_READ = mbap(2, 5, "04 0000 0001"), [mbap(2, 5, pdu) for pdu in ("04 02 07D0", "84 0A", "84 0B")]


def log_in(user):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{PASSWORD}".encode()).decode()}


class Clients:
    def __init__(self, full_plant):
        self.context = full_plant.authority.client_context("scada")
        self.listener = full_plant.gateway.address()
        self.site = full_plant.gateway.status()["web"]["address"]
        self.done = threading.Event()
        self.requests = 0

    @contextlib.contextmanager
    def at_work(self):
        self.done.clear()
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            results = [pool.submit(client) for client in (self.staying, self.returning, self.page, self.trace)]
            try:
                yield
            finally:
                self.done.set()
        self.requests += sum(result.result() for result in results)

    def repeat(self, pause, action):
        count = 0
        while not self.done.wait(pause):
            action()
            count += 1
        return count

    def connect(self):
        return self.context.wrap_socket(socket.create_connection(self.listener, PATIENCE), server_hostname="127.0.0.1")

    @staticmethod
    def read(connection, request, replies):
        connection.sendall(request)
        reply = connection.recv(300)
        assert reply in replies, reply

    def staying(self):
        with self.connect() as connection:
            return self.repeat(0.02, lambda: self.read(connection, *ROUTED_READ))

    def returning(self):
        def visit():
            with self.connect() as connection:
                self.read(connection, *OWN_READ)

        return self.repeat(0.2, visit)

    def browser(self):
        return contextlib.closing(http.client.HTTPSConnection(self.site, timeout=PATIENCE, context=self.context))

    @staticmethod
    def get(browser, path):
        now = int(time.time())
        browser.request("GET", path.format(minute_ago=now - 60, hour_ago=now - 3600), headers=log_in(OPERATOR))
        response = browser.getresponse()
        assert response.status == 200, (path, response.status)
        return response

    def page(self):
        with self.browser() as browser:
            return len(PAGES) * self.repeat(0.5, lambda: [self.get(browser, path).read() for path in PAGES])

    def trace(self):
        with self.browser() as browser, self.get(browser, "/api/trace") as events:
            while not self.done.is_set():
                assert events.readline(), "the trace has ended"
        return 1
