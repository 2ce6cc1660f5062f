"""What the people at the page do in each round: they change a set point, see to its alarm, and look at the record."""
import json
import time

from clients import log_in
from full_plant import ALARM_LIMIT, ENGINEER, OPERATOR
from plant import wait_for


class Operating:
    def __init__(self, gateway, browser):
        self.gateway, self.browser = gateway, browser

    def ask(self, user, method, path, body=None):
        self.browser.request(method, path, body, {**log_in(user), "Content-Type": "application/json"})
        response = self.browser.getresponse()
        reply = json.load(response)
        assert response.status == 200, (path, body, reply)
        return reply

    def get(self, path):
        return self.ask(OPERATOR, "GET", "/api/" + path)

    def post(self, user, **command):
        """As the page does, it gives each action an id."""
        return self.ask(user, "POST", "/api/command", json.dumps({**command, "id": str(time.monotonic_ns())}))

    def await_alarm(self, name, active, acknowledged):
        def state():
            alarm = self.get("alarms")[name]
            return alarm["active"], alarm["acknowledged"]

        wait_for(state, (active, acknowledged))

    def set_offset(self, offset):
        """It goes to the device, and from there into the computed tag, whose new value this returns."""
        self.post(OPERATOR, command="set", tag="meter.offset", value=offset)
        [set_point] = self.gateway.get("R100")
        self.gateway.await_values("R101", [offset])
        self.gateway.await_values("R110", [set_point + offset])
        return set_point + offset

    def raise_and_clear_alarm(self, edition):
        alarm, began = f"high-{edition}", time.time()
        self.await_alarm(alarm, False, True)
        high = self.set_offset(ALARM_LIMIT + 1)
        self.await_alarm(alarm, True, False)
        self.post(OPERATOR, command="ack", name=alarm)
        self.await_alarm(alarm, True, True)
        low = self.set_offset(1)
        self.await_alarm(alarm, False, True)
        wait_for(lambda: self.recorded_levels(began)[-2:], [high, low])
        self.check_events(alarm, began)

    def recorded_levels(self, since):
        return [value for _, value, _ in self.get(f"trend?tag=cpu.level&since={since:.3f}")["samples"] if value]

    def check_events(self, alarm, since):
        """After more than an hour of rounds, the limit on a kind of events sums up the last two."""
        def events():
            return self.get(f"events?pattern={alarm}&since={since:.3f}")["events"]

        wait_for(lambda: any("has cleared" in event["text"] for event in events()))
        raised, *between, cleared = events()
        assert "is raised" in raised["text"], raised
        assert [event["by"] for event in between] == [OPERATOR] or "the last of 2 changes" in cleared["text"], between

    def force_and_release(self):
        """The ladder copies this relay to the next."""
        for value in 1, 0:
            self.post(ENGINEER, command="force", element="M500", value=value)
            self.gateway.await_values("M501", [value])
        assert self.post(ENGINEER, command="release", all=True) == {}
