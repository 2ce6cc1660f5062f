// The live register viewer.
import { ask, atOnce } from "./api.js";
import { byId, make, setText } from "./dom.js";

const MOST_VALUES = 256;
let latestQuestion = 0;

function asFloat(bits) {
  return Number(new Float32Array(Uint32Array.of(bits).buffer)[0].toPrecision(7));
}

const VIEWS = {
  unsigned: (bits) => bits,
  signed: (bits, width) => (width === 16 ? bits << 16 >> 16 : bits | 0),
  hex: (bits, width) => `${bits.toString(16).toUpperCase().padStart(width / 4, "0")}H`,
  "32-bit": (bits) => bits | 0,
  float: asFloat,
  "float, high word first": (bits) => asFloat(bits << 16 | bits >>> 16),
};

// The bits in an element of this name, and how far its number is from the next one's.
function shapeOf(prefix) {
  const width = /^D./.test(prefix) ? 32 : /^[XYMSTC]$/.test(prefix) ? 1 : 16;
  return { width, step: prefix.includes("W") ? width : width === 32 && prefix !== "DRC" ? 2 : 1 };
}

export async function showRegisters() {
  const view = byId("view").value;
  const typed = byId("element").value.trim();
  const needsPairs = /float|32/.test(view) && /^(R|D|F|RT|W[A-Z])\d/i.test(typed);
  const count = Math.min(byId("count").value || 1, MOST_VALUES);
  const question = ++latestQuestion;
  const reply = await ask("api/get", { element: (needsPairs ? "D" : "") + typed, count });
  if (question !== latestQuestion) {
    return;
  }
  setText(byId("register-error"), reply.error ?? "");
  const [, prefix, first] = /(\D+)(\d+)/.exec(reply.element ?? "R0");
  const { width, step } = shapeOf(prefix);
  byId("values").replaceChildren(...(reply.values ?? []).map((bits, place) => make("div", {},
    make("dt", {}, prefix + (Number(first) + place * step)),
    make("dd", {}, width === 1 ? bits : VIEWS[view](bits, width)))));
}

byId("register-form").addEventListener("submit", (event) => event.preventDefault());
byId("register-form").addEventListener("input", atOnce(showRegisters));
