// The dialog that takes a value, or asks before an action. It always belongs to one revision of the gateway.
import { byId, make, setText } from "../common/dom.js";

export const OUT_OF_DATE = "The gateway has reloaded or restarted, so this may now mean something else. Nothing was sent.";

const dialog = byId("dialog");
let openFor = null; // the revision
let accept = null;

// `take` gives the answer, or throws what is wrong with the field. Cancel and Escape give null.
function show({ title, lines, verb, revision }, field, take) {
  setText(byId("dialog-title"), title);
  byId("dialog-lines").replaceChildren(...lines.filter(Boolean).map((line) => make("p", {}, line)));
  byId("dialog-field").replaceChildren(...(field ? [make("label", {}, "New value", field)] : []));
  setText(byId("dialog-problem"), "");
  setText(byId("dialog-go"), verb);
  byId("dialog-go").disabled = false;
  openFor = revision;
  dialog.showModal();
  (field ?? byId("dialog-cancel")).focus();
  field?.select?.();
  return new Promise((resolve) => {
    let answer = null;
    accept = () => { answer = take(); };
    dialog.addEventListener("close", () => resolve(answer), { once: true });
  });
}

export const askFirst = (question) => show(question, null, () => true);

export function askForChoice(question, choices, present) {
  const field = make("select", {}, ...choices.map((choice) => make("option", { value: choice }, choice)));
  field.selectedIndex = Math.max(choices.indexOf(present), 0);
  return show({ ...question, verb: "Next" }, field, () => field.value);
}

// `read` makes the value of the typed text, or throws. Not type=number, of which Chromium drops a decimal comma.
export function askForText(question, { present, inputmode = "text", read }) {
  const field = make("input", { value: present, inputmode, maxlength: 500, autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  return show({ ...question, verb: "Next" }, field, () => read(field.value));
}

export function checkDialog(revision) {
  if (dialog.open && revision !== openFor) {
    byId("dialog-cancel").focus();
    byId("dialog-go").disabled = true;
    setText(byId("dialog-problem"), OUT_OF_DATE);
    openFor = revision;
  }
}

// The second click of a double click must not answer a question that the first has brought up.
dialog.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button")) {
    event.preventDefault();
  } else if (event.target === byId("dialog-cancel")) {
    dialog.close();
  }
});
dialog.addEventListener("submit", (event) => {
  event.preventDefault();
  try {
    accept();
    dialog.close();
  } catch (mistake) {
    setText(byId("dialog-problem"), mistake.message);
  }
});
