// Chooses the history's tags from those that are recorded.
import { byId, make, setChildren, setText } from "../common/dom.js";
import { counted } from "../common/words.js";
import { chosenPlace, goTo, MOST_TAGS } from "./period.js";

const MOST_LISTED = 100;
let recorded = [];
let buttons = new Map();

function newButton(name) {
  const button = make("button", {}, name);
  button.addEventListener("click", () => {
    const { tags } = chosenPlace();
    goTo({ tags: tags.includes(name) ? tags.filter((tag) => tag !== name) : [...tags, name] });
  });
  return button;
}

// A chosen tag is listed whatever the filter says, even if it is not recorded, so that it can be taken away.
function listTags() {
  const { tags } = chosenPlace();
  const words = byId("recorded-filter").value.toLowerCase().split(/[\s*]+/);
  const matches = recorded.filter((name) => words.every((word) => name.toLowerCase().includes(word)));
  const names = new Set([...matches.slice(0, MOST_LISTED), ...tags]);
  buttons = new Map([...names].map((name) => [name, buttons.get(name) ?? newButton(name)]));
  for (const [name, button] of buttons) {
    button.ariaPressed = tags.includes(name);
    button.disabled = tags.length >= MOST_TAGS && !tags.includes(name);
  }
  setChildren(byId("recorded-tags"), [...buttons.values()]);
  setText(byId("recorded-count"), `${tags.length} of ${counted(recorded.length, "tag")} chosen`);
  byId("picker").hidden = recorded.length + tags.length === 0;
}

export function showPicker(names) {
  recorded = names;
  listTags();
}

byId("recorded-filter").addEventListener("input", listTags);
