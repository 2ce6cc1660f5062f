// The history's list of events, the newest first. Each is also marked in the plots.
import { askRecorder } from "../common/api.js";
import { byId, make, setText } from "../common/dom.js";
import { counted, momentOf } from "../common/words.js";
import { addressOf, chosenPlace, periodAround } from "./period.js";
import { showMarks } from "./plots.js";

const MOST_EVENTS = 500;
const SURROUNDINGS = 600; // seconds
const TYPING_PAUSE_MS = 300;
let events = [];
let content = "";
let chosenTime = null;
let typing = null;

// An element's name stands for that element alone, so that Y1 is not Y10. Other words may be anywhere in the event.
function patternOf(typed) {
  return /^[a-z]{1,2}\d+$|[*?]/i.test(typed) ? typed : `*${typed.replace(/[[\\]/g, "\\$&")}*`;
}

export function askForEvents(typed, { since, until }) {
  const pattern = typed ? { pattern: patternOf(typed) } : {};
  return askRecorder("events", { ...pattern, since: since.toFixed(3), until: until.toFixed(3), count: MOST_EVENTS, newest: 1 });
}

const linkIfNetwork = (part) => (/^N\d{4}$/.test(part) ? make("a", { href: `#ladder/${Number(part.slice(1))}` }, part) : part);

function eventLine({ time, kind, text, by }) {
  const surroundings = addressOf({ period: periodAround(time, SURROUNDINGS), events: "" });
  const link = make("a", { href: surroundings, title: "Show all that happened around this time" }, momentOf(time, true));
  const line = make("li", {}, link, " ", make("span", { class: "quiet" }, kind),
    make("p", {}, ...text.split(/\b(N\d{4})\b/).map(linkIfNetwork), by && !text.includes(by) ? `, by ${by}` : ""));
  line.addEventListener("click", () => choose(time));
  return line;
}

function choose(time) {
  chosenTime = time;
  events.forEach((event, place) => { byId("event-lines").children[place].ariaCurrent = event.time === time ? "true" : null; });
  showMarks(events.map((event) => ({ time: event.time, isChosen: event.time === time })));
}

// Only the list moves, and not the page.
function scrollToChosen() {
  const list = byId("event-lines");
  const line = list.querySelector("[aria-current]");
  list.scrollTop = line ? line.offsetTop - (list.clientHeight - line.clientHeight) / 2 : 0;
}

export function showEvents(reply, { since, isNew }) {
  const isCut = reply.next !== null;
  events = reply.events;
  const newContent = JSON.stringify([events, chosenPlace().tags]); // the lines' links have the tags
  if (newContent !== content) {
    content = newContent;
    byId("event-lines").replaceChildren(...events.map(eventLine));
    choose(chosenTime);
  }
  if (isNew) {
    scrollToChosen();
  }
  setText(byId("event-count"), isCut ? `Only the newest ${events.length} are shown.` : `${counted(events.length, "event")} in this period`);
  byId("earlier-events").hidden = !isCut;
  byId("earlier-events").href = isCut ? addressOf({ period: { since, until: events.at(-1).time + 0.001 } }) : "";
  if (typing === null && byId("event-filter").value.trim() !== chosenPlace().events) {
    byId("event-filter").value = chosenPlace().events;
  }
}

function takeFilter() {
  typing = null;
  if (!byId("history").hidden) {
    location.replace(addressOf({ events: byId("event-filter").value.trim() }));
  }
}

byId("event-form").addEventListener("submit", (event) => event.preventDefault());
byId("event-filter").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(takeFilter, TYPING_PAUSE_MS);
});
byId("plots").addEventListener("pointed", ({ detail: time }) => {
  const [nearest] = events.map((event) => event.time).sort((one, other) => Math.abs(one - time) - Math.abs(other - time));
  choose(nearest);
  scrollToChosen();
});
