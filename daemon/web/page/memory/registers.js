// The live register viewer. The daemon names and formats the values, with the code that fbsctl uses.
import { ask, atOnce } from "../common/api.js";
import { byId, make, patchChildren, setText } from "../common/dom.js";
import { actionButton } from "../operate/buttons.js";
import { may } from "../operate/session.js";

const MOST_VALUES = 256;
let latestQuestion = 0;

export async function showRegisters() {
  const count = Math.min(byId("count").value || 1, MOST_VALUES);
  const question = ++latestQuestion;
  const view = byId("view").value;
  const reply = await ask("api/get", { element: byId("element").value, count, view });
  if (question !== latestQuestion) {
    return;
  }
  setText(byId("register-error"), reply.error ?? "");
  const valueOf = ({ name, text }) =>
    (may("engineer") ? actionButton("setElement", name, text, { "aria-label": `${text}: set ${name}`, "data-format": view }) : text);
  patchChildren(byId("values"), (reply.shown ?? []).map((one) =>
    make("div", { "data-key": one.name }, make("dt", {}, one.name), make("dd", {}, valueOf(one)))));
}

byId("register-form").addEventListener("submit", (event) => event.preventDefault());
byId("register-form").addEventListener("input", atOnce(showRegisters));
