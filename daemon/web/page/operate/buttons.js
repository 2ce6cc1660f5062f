// The buttons that begin an action, for those who have its right. actions.js hears them all, and so they are plain markup.
import { make } from "../common/dom.js";
import { may } from "./session.js";

// `more` has further attributes.
export function actionButton(action, target, words, more = {}) {
  return make("button", { type: "button", class: "action", "aria-label": `${words} ${target}`.trim(), "data-key": `${action} ${target}`,
    "data-action": action, "data-target": target, ...more }, words);
}

export function elementButtons({ element, forcible, forced, settable, format = "signed" }) {
  return may("engineer") ? [
    forcible && actionButton("forceOn", element, "Force on"),
    forcible && actionButton("forceOff", element, "Force off"),
    forced && actionButton("release", element, "Release"),
    settable && !forced && actionButton("setElement", element, "Set", { "data-format": format }),
  ].filter(Boolean) : [];
}
