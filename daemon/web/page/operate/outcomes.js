// Sends each action once, and shows what has come of it at the foot of the page.
import { ask, post, Refusal } from "../common/api.js";
import { byId, make, patchChildren } from "../common/dom.js";
import { presentValue } from "./targets.js";

const GOOD_NEWS_MS = 15_000;
const STATUS_CONFLICT = 409;
const CLASSES = { waiting: "waiting", done: "good", failed: "failing", unknown: "doubtful" };
const UNKNOWN = "the outcome is unknown, because the connection to the gateway was lost. The page does not send it again.";
const outcomes = new Map(); // by the action's id

// crypto.randomUUID() is missing on a site without TLS.
const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

function draw() {
  patchChildren(byId("outcomes"), [...outcomes].reverse().map(([id, { state, text, now = "" }]) => make("li", { "data-key": id },
    make("p", {}, make("span", { class: CLASSES[state] }, text), now),
    state === "waiting" ? "" : make("button", { type: "button", "aria-label": "Dismiss", "data-id": id }, "✕"))));
}

function forget(id) {
  outcomes.delete(id);
  draw();
}

// Bad news stays until it is dismissed, or until the same thing is tried again.
function note(id, outcome) {
  for (const [other, { state, subject }] of outcomes) {
    if (state === "done" || (state !== "waiting" && subject === outcome.subject)) {
      outcomes.delete(other);
    }
  }
  outcomes.set(id, outcome);
  draw();
}

export function noteFailure(subject, text) {
  note(newId(), { subject, state: "failed", text });
}

// Only a reply of this same daemon tells. The browser itself may resend a request, and so reach a restarted one.
async function outcomeOf(command, signal, done) {
  try {
    const { status, reply } = await post(command, signal);
    if (status === STATUS_CONFLICT) {
      return ["unknown", UNKNOWN];
    }
    return typeof reply.error === "string" ? ["failed", reply.error] : ["done", done(reply)];
  } catch (failure) {
    return failure instanceof Refusal ? ["failed", failure.message] : ["unknown", UNKNOWN];
  }
}

// `words` names the action. `done` makes the good news of the reply. `target` is the query that describes what it changes.
export async function send({ command, subject, words, target, done = () => "done" }, revision) {
  if ([...outcomes.values()].some((other) => other.state === "waiting" && other.words === words)) {
    return;
  }
  const [id, giveUp] = [newId(), new AbortController()];
  note(id, { subject, words, state: "waiting", text: `${words}: waiting for the outcome`, giveUp });
  const [state, news] = await outcomeOf({ ...command, id, revision }, giveUp.signal, done);
  note(id, { subject, state, text: `${words}: ${news}`, target });
  if (state === "done") {
    setTimeout(forget, GOOD_NEWS_MS, id);
  }
}

// For a daemon that is silent, while its connections stay open.
export function giveUpWaiting() {
  outcomes.forEach((outcome) => outcome.giveUp?.abort());
}

// Beside an unknown outcome stands the true state, once the daemon is back.
export async function followUnknownOutcomes() {
  for (const outcome of [...outcomes.values()].filter(({ state, target }) => state === "unknown" && target)) {
    const described = await ask("api/describe", outcome.target);
    outcome.now = described.error ? "" : ` It is now ${presentValue(described)}.`;
    draw();
  }
}

byId("outcomes").addEventListener("click", ({ target }) => forget(target.dataset.id));
