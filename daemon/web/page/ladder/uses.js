// Why an element is as it is, and where it is read and written, as links to the ladder's networks.
import { ask, atOnce } from "../common/api.js";
import { byId, make } from "../common/dom.js";
import { counted, networkName } from "../common/words.js";

let wanted = "";
let shown = "";
let latestQuestion = 0;

const titleOf = ({ element, comment }) => [element, comment].filter(Boolean).join(" ");

function accessOf({ reads, writes, range }) {
  const access = [reads && "reads", writes && "writes"].filter(Boolean).join(" and ");
  return make("span", { class: writes ? "writes" : "quiet" }, range.includes("-") ? `${access} ${range}` : access);
}

function useLine(use) {
  const link = make("a", { href: `#ladder/${use.network}.${use.statement}` }, networkName(use.network));
  return make("li", {}, link, " ", accessOf(use), make("code", {}, use.instruction));
}

const otherUseLine = (use) => make("li", {}, use.user, " ", accessOf(use));

function matchButton(match) {
  const button = make("button", {}, titleOf(match));
  button.addEventListener("click", atOnce(() => findUses(match.element)));
  return button;
}

function reasonList(reasons) {
  return make("ul", {}, ...reasons.map((reason) => make("li", {},
    reason.is_writer ? make("a", { href: `#ladder/${reason.network}.${reason.statement}` }, networkName(reason.network)) : "",
    ` ${reason.text}`, reason.reasons.length ? reasonList(reason.reasons) : "")));
}

const whyPart = (why) => make("div", { class: "why" }, make("h4", {}, why.text),
  ...why.remarks.map((remark) => make("p", { class: "quiet" }, remark)), reasonList(why.reasons));

function contentOf(reply, why) {
  if (reply.error) {
    return [make("p", { class: "failing" }, reply.error)];
  }
  const lines = [...reply.other_uses.map(otherUseLine), ...reply.uses.map(useLine)];
  const cut = lines.length < reply.total ? `, ${lines.length.toLocaleString("en")} listed` : "";
  const close = make("button", { "aria-label": "Close the list" }, "✕");
  close.addEventListener("click", () => findUses(""));
  const matches = reply.other_matches.map(matchButton);
  return [
    make("div", { class: "title" }, make("h3", {}, titleOf(reply)),
      make("span", { class: "quiet" }, counted(reply.total, "use") + cut), close),
    matches.length ? make("p", { class: "matches" }, "Also found: ", ...matches) : "",
    why?.reasons ? whyPart(why) : "",
    make("ol", {}, ...lines)];
}

// It is asked for in every round, since a restart, a reload, a table or an index can change it.
export async function showUses() {
  const question = ++latestQuestion;
  const reply = wanted && await ask("api/ladder", { uses: wanted });
  const why = reply?.element && await ask("api/why", { element: reply.element });
  const content = JSON.stringify([reply, why]);
  if (question !== latestQuestion || content === shown) {
    return;
  }
  shown = content;
  const scrolled = byId("uses").querySelector("ol")?.scrollTop;
  byId("uses").replaceChildren(...(reply ? contentOf(reply, why) : []));
  byId("uses").querySelector("ol")?.scrollTo(0, scrolled);
}

// With an empty name it closes the list.
export function findUses(name) {
  wanted = name;
  byId("uses").querySelector("ol")?.scrollTo(0, 0);
  return showUses();
}
