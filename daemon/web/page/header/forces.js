// The bar of forced relays, at the foot of every view. An engineer presses one to release it.
import { byId, make, patchChildren, setText } from "../common/dom.js";
import { actionButton } from "../operate/buttons.js";
import { may } from "../operate/session.js";

const MOST_IN_BAR = 100;

function forceItem([relay, value]) {
  const words = `${relay} ${value ? "on" : "off"}`;
  return make("li", { "data-key": relay },
    may("engineer") ? actionButton("release", relay, words, { "aria-label": `${words}: release it`, title: "Release it" }) : words);
}

export function showForces(forces) {
  const all = Object.entries(forces);
  const rest = all.length - MOST_IN_BAR;
  byId("forces").hidden = !all.length;
  setText(byId("force-count"), `${all.length} forced:`);
  patchChildren(byId("forced-relays"), [...all.slice(0, MOST_IN_BAR).map(forceItem), rest > 0 ? make("li", {}, `and ${rest} more`) : ""]);
  byId("release-all").hidden = !may("engineer") || all.length < 2;
}
