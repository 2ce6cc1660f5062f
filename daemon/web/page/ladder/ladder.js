// The ladder's monitor. It asks for one page of networks, so the size of the program costs neither side anything.
import { ask, atOnce } from "../common/api.js";
import { byId, make, patchChildren, setChildren, setText } from "../common/dom.js";
import { currentView } from "../common/views.js";
import { counted, networkName } from "../common/words.js";
import { drawNetwork } from "./network.js";
import { drawProcess } from "./process.js";
import { findUses, focusUses, showUses } from "./uses.js";

const PAGE_LENGTH = 25;
let cards = new Map();
let total = 0;
let scrolledTo = null;
let latestQuestion = 0;

// The address is #ladder/12 for a network, or #ladder/12.3 for a statement in it.
function chosenPlace() {
  const [, network = 0, statement] = /^(\d+)(?:\.(\d+))?$/.exec(currentView().place) ?? [];
  const number = Math.max(Math.min(network, total - 1), 0);
  return { number, statement: Number(statement), first: number - number % PAGE_LENGTH };
}

export function showScanTimes(ladder) {
  total = ladder?.networks ?? 0;
  const time = (ms) => `${Number(ms.toPrecision(3))} ms`;
  setText(byId("scan-times"), [counted(total, "network"),
    ladder?.scans && `scan ${time(ladder.scan_ms)}, from ${time(ladder.shortest_scan_ms)} to ${time(ladder.longest_scan_ms)}`,
    ladder?.skipped_count && `${counted(ladder.skipped_count, "function")} skipped`].filter(Boolean).join(" · "));
}

// A network is drawn again only if it has changed. Its card stays, and with it how far it is scrolled sideways.
function networkCard(network, chosen, room) {
  const card = cards.get(network.number)?.card ?? make("article", {}, make("div", { class: "title" }), make("div", { class: "drawing" }));
  const isChosen = network.number === chosen.number && currentView().place !== "";
  const marked = isChosen ? chosen.statement : NaN;
  const content = JSON.stringify([network, marked, room]);
  card.ariaCurrent = isChosen ? "true" : null;
  if (content !== cards.get(network.number)?.content) {
    const facts = [network.has_run === false && "not run", network.subroutine && "subroutine area", network.place.split("/").at(-1)];
    card.firstChild.replaceChildren(make("h3", {}, networkName(network.number)), make("p", {}, network.comment),
      make("span", { class: "quiet" }, facts.filter(Boolean).join(" · ")));
    patchChildren(card.lastChild, [network.chart ? drawProcess(network.chart) : "",
      network.problem ? `Not drawn: ${network.problem}.` : drawNetwork(network, room, marked)]);
  }
  return { card, content };
}

// A process's chart stands above its initial step.
function showProcesses(processes) {
  const links = processes.map(({ element, comment, network }) =>
    make("a", { href: `#ladder/${network}` }, ["Process", element, comment].filter(Boolean).join(" ")));
  if (links.map((link) => link.outerHTML).join("") !== byId("processes").innerHTML) {
    byId("processes").replaceChildren(...links);
  }
}

// The daemon sends fewer networks at a time if they are large.
async function askForPage(first) {
  const networks = [];
  for (let next = first; next < Math.min(first + PAGE_LENGTH, total); next = first + networks.length) {
    const reply = await ask("api/ladder", { first: next, count: first + PAGE_LENGTH - next });
    if (!reply.networks?.length) {
      break;
    }
    networks.push(...reply.networks);
    showProcesses(reply.processes);
  }
  return networks;
}

export async function showLadder() {
  const question = ++latestQuestion;
  const chosen = chosenPlace();
  const networks = await askForPage(chosen.first);
  if (question !== latestQuestion) {
    return;
  }
  const room = byId("networks").clientWidth - 40;
  cards = new Map(networks.map((network) => [network.number, networkCard(network, chosen, room)]));
  setChildren(byId("networks"), [...cards.values()].map(({ card }) => card));
  setText(byId("network-range"), networks.length ? `${chosen.first}–${networks.at(-1).number}` : "");
  byId("earlier-networks").disabled = chosen.first === 0;
  byId("later-networks").disabled = chosen.first + PAGE_LENGTH >= total;
  if (scrolledTo !== location.hash && currentView().place !== "") {
    const card = cards.get(chosen.number)?.card;
    card?.scrollIntoView({ block: "nearest" });
    card?.querySelector(".is-marked")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
  scrolledTo = location.hash;
  await showUses();
}

function goTo(number) {
  scrolledTo = null;
  location.hash = `#ladder/${number}`;
}

function choose({ dataset: { element, format } }) {
  byId("ladder-search").value = element;
  return findUses(element, format);
}

byId("ladder-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = byId("ladder-search").value.trim();
  const [, number] = /^N?(\d+)$/i.exec(typed) ?? [];
  if (number) {
    goTo(Number(number));
  } else {
    atOnce(() => findUses(typed).then(() => focusUses(byId("ladder-search"))))();
  }
});
byId("networks").addEventListener("click", ({ target }) => {
  if (target.dataset.element) {
    atOnce(() => choose(target))();
  }
});
byId("networks").addEventListener("keydown", (event) => {
  if (event.target.dataset.element && ["Enter", " "].includes(event.key)) {
    event.preventDefault();
    atOnce(() => choose(event.target).then(() => focusUses(event.target)))();
  }
});
byId("earlier-networks").addEventListener("click", () => goTo(chosenPlace().first - PAGE_LENGTH));
byId("later-networks").addEventListener("click", () => goTo(chosenPlace().first + PAGE_LENGTH));
