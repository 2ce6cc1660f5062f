// A card for each device, which says how it answers. Pressing one lists its tags alone.
import { byId, make, setChildren, setText } from "../common/dom.js";
import { counted } from "../common/words.js";
import { limitTags } from "./tags.js";

let cards = new Map();
let chosen = null;

function choose(name) {
  chosen = name;
  cards.forEach((card, other) => card.setAttribute("aria-pressed", other === chosen));
  limitTags(chosen);
}

function newCard(name) {
  const card = make("button", { class: "card", "aria-pressed": false },
    make("strong", {}, name), make("span", { class: "quiet" }), make("span", {}));
  card.addEventListener("click", () => choose(chosen === name ? null : name));
  return card;
}

// A device may have only terminals.
function goodTagsOf({ tags, good_tags: good, state }) {
  if (!tags) {
    return state;
  }
  return good === tags ? counted(tags, "tag") : `${good} of ${counted(tags, "tag")} good`;
}

function deviceCard(device) {
  const card = cards.get(device.name) ?? newCard(device.name);
  const [, place, state] = card.children;
  const isGood = !device.problem && device.good_tags === device.tags && (device.tags > 0 || device.state === "online");
  card.title = device.description ?? "";
  setText(place, `${device.remote ?? `port ${device.port}`}, station ${device.station}`);
  setText(state, device.problem ?? goodTagsOf(device));
  state.className = isGood ? "good" : device.problem ? "failing" : "doubtful";
  return card;
}

export function showDevices(devices) {
  cards = new Map(devices.map((device) => [device.name, deviceCard(device)]));
  setChildren(byId("device-cards"), [...cards.values()]);
  if (chosen !== null && !cards.has(chosen)) {
    choose(null);
  }
}
