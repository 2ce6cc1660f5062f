// The live trace, which costs the daemon nothing until it is started.
import { byId, make } from "./dom.js";

const MOST_LINES = 300;
const ARROWS = { sent: "→", received: "←" };
const lines = byId("trace-lines");
let source = null;
let waiting = [];

function lineOf(entry) {
  if (entry.time === undefined) {
    return make("li", { class: "failing" }, entry.notice ?? `${entry.lost} lines were lost`);
  }
  const time = new Date(1000 * entry.time).toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits: 3 });
  return make("li", {}, make("span", {}, `${time} ${entry.port} `), `${ARROWS[entry.direction] ?? "!"} ${entry.text} `, make("span", {}, entry.bytes));
}

// Once for each frame of the screen, however fast they come.
function add(entry) {
  if (waiting.push(entry) > 1) {
    waiting = waiting.slice(-MOST_LINES);
    return;
  }
  requestAnimationFrame(() => {
    const isAtEnd = lines.scrollHeight - lines.scrollTop - lines.clientHeight < 30;
    lines.append(...waiting.splice(0).map(lineOf));
    while (lines.children.length > MOST_LINES) {
      lines.firstChild.remove();
    }
    lines.scrollTop = isAtEnd ? lines.scrollHeight : lines.scrollTop;
  });
}

function follow(isOn) {
  source?.close();
  source = null;
  byId("trace-button").textContent = isOn ? "Stop" : "Start";
  if (!isOn) {
    return;
  }
  const port = byId("trace-port").value;
  let isLive = false;
  lines.replaceChildren();
  source = new EventSource(`api/trace${port ? `?${new URLSearchParams({ port })}` : ""}`);
  source.onmessage = ({ data }) => {
    const entry = JSON.parse(data);
    isLive = true;
    if (!entry.tracing) {
      add(entry);
    }
  };
  source.onerror = () => {
    if (isLive) {
      add({ notice: "the trace was interrupted" });
    }
    isLive = false;
  };
}

export function offerPorts(status) {
  const choices = [["", "all ports"], ...status.ports.map(({ port }) => [`${port}`, `port ${port}`]),
    ...status.remotes.map(({ name }) => [name, name]), ["network", "network clients"]];
  const select = byId("trace-port");
  if (choices.map(([value]) => value).join() !== [...select.options].map((option) => option.value).join()) {
    select.replaceChildren(...choices.map(([value, words]) => make("option", { value }, words)));
  }
}

byId("trace-form").addEventListener("submit", (event) => {
  event.preventDefault();
  follow(!source);
});
byId("trace-port").addEventListener("change", () => follow(Boolean(source)));
