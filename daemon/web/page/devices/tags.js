// The list of tags. The daemon filters them and sends one page, so their number costs neither side anything.
import { ask, atOnce } from "../common/api.js";
import { byId, make, patchChildren, setChildren, setText } from "../common/dom.js";
import { currentView } from "../common/views.js";
import { span, valueOf } from "../common/words.js";
import { actionButton } from "../operate/buttons.js";
import { may } from "../operate/session.js";
import { noteValues, showTrend } from "./trend.js";

const PAGE_LENGTH = 100;
const QUALITY_CLASSES = { good: "good", unknown: "quiet", stale: "doubtful" };
let rows = new Map();
let device = null;
let first = 0;
let latestQuestion = 0;

function newRow(name) {
  const dot = name.indexOf(".") + 1;
  const link = make("a", { href: `#devices/${name}` }, make("span", {}, name.slice(0, dot)), name.slice(dot));
  const row = make("tr", {}, make("td", {}, link, make("small", {})), ...[1, 2, 3, 4, 5].map(() => make("td", {})));
  row.addEventListener("click", () => location.assign(link.href));
  return row;
}

function tagRow(name, tag, isChosen) {
  const row = rows.get(name) ?? newRow(name);
  const [title, value, unit, quality, age, actions] = row.cells;
  setText(title.lastChild, tag.problem ?? tag.description ?? "");
  setText(value, valueOf(tag));
  setText(unit, tag.unit ?? "");
  setText(quality, tag.quality);
  setText(age, typeof tag.age_s === "number" ? span(tag.age_s) : "");
  actions.hidden = !may("operator");
  patchChildren(actions, tag.writable && may("operator") ? [actionButton("setTag", name, "Set")] : []);
  quality.className = QUALITY_CLASSES[tag.quality] ?? "failing";
  row.classList.toggle("is-old", tag.quality !== "good");
  row.ariaCurrent = isChosen ? "true" : null;
  return row;
}

// The typed words may stand anywhere in the name, in their order.
function pattern() {
  const words = byId("tag-filter").value.split(/\s+/).filter(Boolean);
  return [device === null ? "" : `${device}.`, ...words, ""].join("*");
}

function showPages(count, hasMore) {
  setText(byId("tag-range"), count ? `${first + 1}–${first + count}` : "No tag has such a name");
  byId("earlier-tags").disabled = first === 0;
  byId("later-tags").disabled = !hasMore;
}

export async function showTags() {
  const question = ++latestQuestion;
  // One more than is shown tells whether another page follows.
  const tags = await ask("api/tags", { pattern: pattern(), first, count: PAGE_LENGTH + 1 });
  const matches = tags.error ? [] : Object.entries(tags);
  const chosen = currentView().place || matches[0]?.[0];
  const chosenTag = chosen && (tags[chosen] ?? (await ask("api/tags", { pattern: chosen, count: PAGE_LENGTH }))[chosen]);
  if (question !== latestQuestion) {
    return;
  }
  if (!matches.length && first > 0) {
    await turnTo(0);
    return;
  }
  const listed = matches.slice(0, PAGE_LENGTH);
  rows = new Map(listed.map(([name, tag]) => [name, tagRow(name, tag, name === chosen)]));
  byId("tag-actions").hidden = !may("operator");
  setChildren(byId("tag-rows"), [...rows.values()]);
  showPages(listed.length, matches.length > listed.length);
  noteValues(new Map(chosenTag ? [...listed, [chosen, chosenTag]] : listed));
  showTrend(chosen, chosenTag);
}

function turnTo(place) {
  first = place;
  return showTags();
}

const filterAgain = atOnce(() => turnTo(0));

// To one device, or with null to none.
export function limitTags(name) {
  device = name;
  filterAgain();
}

byId("tag-form").addEventListener("submit", (event) => event.preventDefault());
byId("tag-filter").addEventListener("input", filterAgain);
byId("earlier-tags").addEventListener("click", atOnce(() => turnTo(Math.max(first - PAGE_LENGTH, 0))));
byId("later-tags").addEventListener("click", atOnce(() => turnTo(first + PAGE_LENGTH)));
