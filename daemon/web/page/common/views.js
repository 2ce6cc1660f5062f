// Shows one view at a time. The address names it, and a place in it: #ports, #devices/boiler.flow.
import { byId } from "./dom.js";

const links = [...document.querySelectorAll("nav a[href^='#']")];
const sections = [...document.querySelectorAll("[data-view]")];
const nameOf = (link) => link.hash.slice(1);

// Without a view in the address, or with one that this gateway lacks, it is the first in the menu.
export function currentView() {
  const [section, place = ""] = location.hash.slice(1).split("/");
  const offered = links.filter((link) => !link.hidden).map(nameOf);
  const named = byId(section)?.dataset.view;
  return offered.includes(named) ? { name: named, place } : { name: offered[0], place: "" };
}

// `optional` tells, for each view that a gateway may lack, whether this one has it.
export function showView(optional = {}) {
  for (const link of links.filter((one) => nameOf(one) in optional)) {
    link.hidden = !optional[nameOf(link)];
  }
  const { name } = currentView();
  for (const link of links) {
    link.ariaCurrent = nameOf(link) === name ? "page" : null;
  }
  for (const section of sections) {
    section.hidden = section.dataset.view !== name;
  }
}
