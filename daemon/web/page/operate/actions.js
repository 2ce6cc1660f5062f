// What each button does. An action looks its target up afresh, asks the user, and is sent only to the revision that it named.
import { ask, Refusal } from "../common/api.js";
import { askFirst, askForChoice, askForText, OUT_OF_DATE } from "./dialog.js";
import { noteFailure, send } from "./outcomes.js";
import { followSession } from "./session.js";
import { factsOf, inWords, isSwitch, readValue, readWithinLimits, stateNamed, titleOf } from "./targets.js";

const MOST_FORCES_NAMED = 12;
const MAY_MOVE = "This can move machinery.";
const AFTER_RELEASE = "An output that the program does not drive takes its safe value. Any other relay keeps its state until something writes it.";
let isPreparing = false;

class NotSent extends Error {}

async function describe(query) {
  const described = await ask("api/describe", query);
  if (described.error) {
    throw new NotSent(`${described.error}.`);
  }
  return described;
}

async function nameForces() {
  const relays = Object.keys((await ask("api/status")).forces);
  const named = await Promise.all(relays.slice(0, MOST_FORCES_NAMED).map((element) => describe({ element })));
  const rest = relays.length - named.length;
  return named.map(titleOf).join(", ") + (rest ? `, and ${rest} more` : "");
}

function askForValue(target, revision) {
  const question = { title: `Set ${titleOf(target)}`, lines: factsOf(target), revision };
  const present = target.value ?? "";
  if (isSwitch(target)) {
    return askForChoice(question, ["off", "on"], inWords(target, present));
  }
  if (target.element) {
    return askForText(question, { present, read: readValue });
  }
  // With a unit it is a quantity, and its states only name some of its values.
  if (target.states.length && (!target.unit || target.switch)) {
    return askForChoice(question, target.states, present);
  }
  if ("longest" in target) {
    question.lines.push(`It takes up to ${target.longest} characters.`);
    return askForText(question, { present, read: (typed) => typed });
  }
  question.lines.push(`It takes ${[`${target.min} to ${inWords(target, target.max)}`, ...target.states].join(", or ")}.`);
  // A phone's decimal keyboard may have no minus.
  const inputmode = target.min < 0 || target.states.length ? "text" : "decimal";
  return askForText(question, { present, inputmode, read: (typed) => stateNamed(target, typed) ?? readWithinLimits(target, typed) });
}

// `query` names a tag or an element.
async function set(query, revision) {
  const target = await describe(query);
  const value = await askForValue(target, revision);
  if (value === null) {
    return null;
  }
  const words = `Set ${titleOf(target)} to ${inWords(target, value)}`;
  const valueIn = (reply) => (target.tag ? reply[target.tag]?.value : reply.shown[0].text) ?? null;
  return {
    words, target: query, verb: "Set", lines: [...factsOf(target), MAY_MOVE],
    command: { command: "set", ...query, ...(target.tag ? { value } : { values: [value] }) },
    done: (reply) => (valueIn(reply) === null ? "done" : `done, it is ${inWords(target, `${valueIn(reply)}`)}`),
  };
}

async function force(element, state) {
  const target = await describe({ element });
  return {
    words: `Force ${titleOf(target)} ${state}`, target: { element }, verb: `Force ${state}`,
    lines: [...factsOf(target), "Neither the program nor an input can change it until it is released.", MAY_MOVE],
    command: { command: "force", element, value: state },
  };
}

// Each gives what send() takes, or null. With a `verb` it asks first, and shows its `lines`.
const ACTIONS = {
  setTag: ({ target }, revision) => set({ tag: target }, revision),
  setElement: ({ target, format }, revision) => set({ element: target, view: format }, revision),
  forceOn: ({ target }) => force(target, "on"),
  forceOff: ({ target }) => force(target, "off"),
  async release({ target: element }) {
    const target = await describe({ element });
    return {
      words: `Release ${titleOf(target)}`, target: { element }, verb: "Release",
      lines: [...factsOf(target), AFTER_RELEASE, MAY_MOVE], command: { command: "release", element },
    };
  },
  releaseAll: async () => ({
    words: "Release all forces", verb: "Release all", command: { command: "release", all: true },
    lines: [`Forced: ${await nameForces() || "none"}.`, AFTER_RELEASE, MAY_MOVE],
  }),
  async run() {
    const forces = await nameForces();
    return {
      words: "Put the CPU in RUN", verb: "RUN", command: { command: "run" },
      lines: ["The program drives the outputs. The change from STOP clears the memory that is not retentive.",
        forces && `That change also releases ${forces}.`, MAY_MOVE],
    };
  },
  stop: () => ({
    words: "Put the CPU in STOP", verb: "STOP", command: { command: "stop" },
    lines: ["The program stops, and the outputs take their safe values.", MAY_MOVE],
  }),
  acknowledge: ({ target }) => ({ words: `Acknowledge ${target}`, command: { command: "ack", name: target } }),
  acknowledgeAll: () => ({ words: "Acknowledge all alarms", command: { command: "ack", all: true } }),
};

function whyNotSent(failure) {
  if (failure instanceof NotSent) {
    return failure.message;
  }
  console.debug(failure);
  return `${failure instanceof Refusal ? "The daemon refuses this page" : "The daemon does not answer"}. Nothing was sent.`;
}

async function begin(button) {
  const subject = button.target || button.action;
  isPreparing = true;
  try {
    const revision = await followSession();
    const action = await ACTIONS[button.action](button, revision);
    if (!action || (action.verb && !await askFirst({ ...action, title: `${action.words}?`, revision }))) {
      return;
    }
    // The daemon checks this too, but only here is it sure that nothing has been sent.
    if (await followSession() !== revision) {
      throw new NotSent(OUT_OF_DATE);
    }
    send({ ...action, subject }, revision).then(() => dispatchEvent(new Event("acted")));
  } catch (failure) {
    noteFailure(subject, whyNotSent(failure));
  } finally {
    isPreparing = false;
  }
}

// Of a double click, only the first click counts. By the second, another button may be under the pointer.
document.addEventListener("click", ({ target, detail }) => {
  const button = target.closest("[data-action]");
  if (button && detail <= 1 && !isPreparing) {
    begin({ ...button.dataset });
  }
});

// A key that is held down presses one button, and not those that get the focus after it.
document.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter" && event.target.closest("[data-action], dialog")) {
    event.preventDefault();
  }
});
