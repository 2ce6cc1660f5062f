// The inputs and outputs, as `fbsctl io` lists them. An engineer forces and releases them here.
import { ask, atOnce } from "../common/api.js";
import { byId, make, patchChildren, setText } from "../common/dom.js";
import { elementButtons } from "../operate/buttons.js";
import { may } from "../operate/session.js";

const PAGE_LENGTH = 100;
const STATE_CLASSES = { good: "good", confirmed: "good", unread: "quiet", sending: "quiet", held: "quiet" };
let first = 0;
let latestQuestion = 0;

const isRelay = ({ element }) => /^[XYMSTC]\d+$/.test(element ?? "");
const placeOf = ({ device, address }) => `${device} ${address}`;

function valueCell(terminal, label, value) {
  const words = isRelay(terminal) ? { 0: "off", 1: "on" }[value] : null;
  return make("td", { "data-label": label, class: words === "on" ? "is-on" : "" }, `${words ?? value ?? "–"}`);
}

function terminalRow(terminal) {
  const { name, kind, element, comment, state, forced, problem } = terminal;
  const isRegister = /^[A-Z]+\d+$/.test(element ?? "") && !isRelay(terminal);
  const buttons = elementButtons({ element, forcible: isRelay(terminal), forced, settable: isRegister && kind === "output", format: "" });
  return make("tr", { "data-key": `${name} ${placeOf(terminal)}`, class: forced ? "is-forced" : "" },
    make("td", {}, make("strong", {}, element && element !== name ? `${element} ${name}` : name), ` ${comment ?? ""}`),
    make("td", { class: "quiet" }, `${kind}, ${placeOf(terminal)}`),
    valueCell(terminal, "value", terminal.value), valueCell(terminal, "device", terminal.device_value),
    make("td", {}, make("span", { class: STATE_CLASSES[state] ?? "failing" }, state), terminal.safe ? ", safe value" : "", " ",
      forced ? make("mark", {}, "FORCED") : "", problem ? make("small", {}, problem) : ""),
    may("engineer") ? make("td", {}, make("div", { class: "actions" }, ...buttons)) : "");
}

function matchesFilter(terminal) {
  const text = [terminal.name, terminal.element, terminal.comment, terminal.kind, placeOf(terminal), terminal.state,
    terminal.forced && "forced"].filter(Boolean).join(" ").toLowerCase();
  return byId("terminal-filter").value.toLowerCase().split(/\s+/).every((word) => text.includes(word));
}

export async function showTerminals() {
  const question = ++latestQuestion;
  const { terminals } = await ask("api/io");
  if (question !== latestQuestion) {
    return;
  }
  const matches = terminals.filter(matchesFilter);
  first = first < matches.length ? first : 0;
  const listed = matches.slice(first, first + PAGE_LENGTH);
  byId("terminal-actions").hidden = !may("engineer");
  patchChildren(byId("terminal-rows"), listed.map(terminalRow));
  setText(byId("terminal-range"), listed.length ? `${first + 1}–${first + listed.length}` : "No such terminal");
  byId("earlier-terminals").disabled = first === 0;
  byId("later-terminals").disabled = first + PAGE_LENGTH >= matches.length;
}

function turnTo(place) {
  first = Math.max(place, 0);
  return showTerminals();
}

byId("terminal-form").addEventListener("submit", (event) => event.preventDefault());
byId("terminal-filter").addEventListener("input", atOnce(() => turnTo(0)));
byId("earlier-terminals").addEventListener("click", atOnce(() => turnTo(first - PAGE_LENGTH)));
byId("later-terminals").addEventListener("click", atOnce(() => turnTo(first + PAGE_LENGTH)));
