// The live register viewer. The daemon names and formats the values, with the code that fbsctl uses.
import { ask, atOnce } from "../common/api.js";
import { byId, make, setText } from "../common/dom.js";

const MOST_VALUES = 256;
let latestQuestion = 0;

export async function showRegisters() {
  const count = Math.min(byId("count").value || 1, MOST_VALUES);
  const question = ++latestQuestion;
  const reply = await ask("api/get", { element: byId("element").value, count, view: byId("view").value });
  if (question !== latestQuestion) {
    return;
  }
  setText(byId("register-error"), reply.error ?? "");
  byId("values").replaceChildren(...(reply.shown ?? []).map(({ name, text }) =>
    make("div", {}, make("dt", {}, name), make("dd", {}, text))));
}

byId("register-form").addEventListener("submit", (event) => event.preventDefault());
byId("register-form").addEventListener("input", atOnce(showRegisters));
