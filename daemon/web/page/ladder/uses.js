// The chosen element: what an engineer can do to it, why it is as it is, and where it is read and written.
import { ask, atOnce } from "../common/api.js";
import { byId, make, patchChildren } from "../common/dom.js";
import { counted, networkName } from "../common/words.js";
import { elementButtons } from "../operate/buttons.js";
import { may } from "../operate/session.js";

let wanted = "";
let format; // in which a register is set
let cameFrom = null;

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

const matchButton = (match) => make("button", { "data-find": match.element }, titleOf(match));

function reasonList(reasons) {
  return make("ul", {}, ...reasons.map((reason) => make("li", {},
    reason.is_writer ? make("a", { href: `#ladder/${reason.network}.${reason.statement}` }, networkName(reason.network)) : "",
    ` ${reason.text}`, reason.reasons.length ? reasonList(reason.reasons) : "")));
}

const whyPart = (why) => make("div", { class: "why" }, make("h4", {}, why.text),
  ...why.remarks.map((remark) => make("p", { class: "quiet" }, remark)), reasonList(why.reasons));

function contentOf(reply, why, described) {
  if (reply.error) {
    return [make("p", { class: "failing" }, reply.error)];
  }
  const lines = [...reply.other_uses.map(otherUseLine), ...reply.uses.map(useLine)];
  const cut = lines.length < reply.total ? `, ${lines.length.toLocaleString("en")} listed` : "";
  const close = make("button", { "aria-label": "Close the list", "data-find": "" }, "✕");
  const matches = reply.other_matches.map(matchButton);
  return [
    make("div", { class: "title" }, make("h3", {}, titleOf(reply)),
      make("span", { class: "quiet" }, counted(reply.total, "use") + cut), close),
    make("p", { class: "actions" }, ...(described?.element ? elementButtons({ ...described, settable: true, format }) : [])),
    make("div", { class: "facts" },
      matches.length ? make("p", { class: "matches" }, "Also found: ", ...matches) : "",
      why?.reasons ? whyPart(why) : "",
      make("ol", {}, ...lines))];
}

// It is asked for in every round, since a restart, a reload, a table or an index can change it.
export async function showUses() {
  const asked = wanted;
  const reply = asked && await ask("api/ladder", { uses: asked });
  const query = { element: reply?.element };
  const [why, described] = query.element ? await Promise.all([ask("api/why", query), may("engineer") && ask("api/describe", query)]) : [];
  if (asked === wanted) {
    patchChildren(byId("uses"), reply ? contentOf(reply, why, described) : []);
  }
}

// With an empty name it closes the list.
export function findUses(name, itsFormat) {
  [wanted, format] = [name, itsFormat];
  byId("uses").querySelector(".facts")?.scrollTo(0, 0);
  return showUses();
}

// For the keyboard, which would have to pass every element of the ladder. When the list closes, the focus goes back.
export function focusUses(from) {
  cameFrom = from;
  byId("uses").focus({ preventScroll: true });
}

function findOrClose(name) {
  if (!name) {
    cameFrom?.focus();
    cameFrom = null;
  }
  atOnce(() => findUses(name))();
}

byId("uses").addEventListener("click", ({ target }) => {
  if ("find" in target.dataset) {
    findOrClose(target.dataset.find);
  }
});
byId("uses").addEventListener("keydown", ({ key }) => {
  if (key === "Escape") {
    findOrClose("");
  }
});
