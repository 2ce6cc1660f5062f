// The live trace, which costs the daemon nothing until it is started.
import { urlOf } from "../common/api.js";
import { byId, make } from "../common/dom.js";

const MOST_LINES = 300;
const ARROWS = { sent: "→", received: "←" };
const lines = byId("trace-lines");
let isStarted = false;
let source = null; // also null while it is interrupted
let showsNewest = true;
let waiting = [];

function lineOf(entry) {
  if (entry.time === undefined) {
    return make("li", { class: "failing" }, entry.notice ?? `${entry.lost} lines were lost`);
  }
  const time = new Date(1000 * entry.time).toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits: 3 });
  return make("li", {}, make("span", {}, `${time} ${entry.port} `), `${ARROWS[entry.direction] ?? "!"} ${entry.text} `, make("span", {}, entry.bytes));
}

// A hidden list cannot scroll, so this is also done when its view returns.
export function showTrace() {
  if (showsNewest) {
    lines.scrollTop = lines.scrollHeight;
  }
}

// Once for each frame of the screen, however fast they come.
function add(entry) {
  if (waiting.push(entry) > 1) {
    waiting = waiting.slice(-MOST_LINES);
    return;
  }
  requestAnimationFrame(() => {
    lines.append(...waiting.splice(0).map(lineOf));
    while (lines.children.length > MOST_LINES) {
      lines.firstChild.remove();
    }
    showTrace();
  });
}

function disconnect() {
  source?.close();
  source = null;
}

// The browser would give up for good at a refusal, so it is offerPorts() that connects again.
function connect() {
  const port = byId("trace-port").value;
  source = new EventSource(urlOf("api/trace", port && { port }));
  source.onmessage = ({ data }) => {
    const entry = JSON.parse(data);
    if (!entry.tracing) {
      add(entry);
    }
  };
  source.onopen = () => source.addEventListener("error", () => add({ notice: "the trace was interrupted" }));
  source.onerror = disconnect;
}

function follow(isOn) {
  disconnect();
  isStarted = isOn;
  byId("trace-button").textContent = isOn ? "Stop" : "Start";
  if (isOn) {
    lines.replaceChildren();
    waiting = [];
    showsNewest = true;
    connect();
  }
}

// After each status that the daemon has given. The chosen port stays chosen, even if a reload has removed it.
export function offerPorts(status) {
  const select = byId("trace-port");
  const chosen = select.value;
  const choices = new Map([["", "all ports"], ...status.ports.map(({ port }) => [`${port}`, `port ${port}`]),
    ...status.remotes.map(({ name }) => [name, name]), ["network", "network clients"]]);
  if (!choices.has(chosen)) {
    choices.set(chosen, `${chosen} (removed)`);
  } else if (isStarted && !source) {
    connect();
  }
  if ([...choices.values()].join() !== [...select.options].map((option) => option.text).join()) {
    select.replaceChildren(...[...choices].map(([value, words]) => make("option", { value }, words)));
    select.value = chosen;
  }
}

lines.addEventListener("scroll", () => {
  if (lines.clientHeight) {
    showsNewest = lines.scrollHeight - lines.scrollTop - lines.clientHeight < 30;
  }
});
byId("trace-form").addEventListener("submit", (event) => {
  event.preventDefault();
  follow(!isStarted);
});
byId("trace-port").addEventListener("change", () => follow(isStarted));
