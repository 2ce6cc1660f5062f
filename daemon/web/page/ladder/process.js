// Draws a process of the step ladder as a chart. The daemon has laid it out in rows and columns.
import { make } from "../common/dom.js";
import { span } from "../common/words.js";
import { text, widthOf } from "./network.js";

const [ROW, HALF_WIDTH, HALF_HEIGHT, GAP] = [48, 26, 14, 8];
const yOf = (row) => row * ROW + HALF_HEIGHT + 4;

function stepCaption(step) {
  const activity = "active_s" in step ? `active for ${span(step.active_s)}` : "active";
  return [[step.comment ? `${step.comment} ` : "", "comment"], [step.active ? activity : "", "value"]];
}

// While it is waited for, a contact that is still open stands out.
function conditionCaption({ condition, waiting }) {
  const terms = condition.flatMap((term, place) => {
    const gap = place === 0 || term.text === ")" || condition[place - 1].text === "(" ? "" : " ";
    const kind = { true: "name", false: "missing" }[term.on] ?? (term.element ? "name" : "pin");
    return [[gap], [term.text, kind, term], [term.comment ? ` ${term.comment}` : "", "comment", term], [term.on ? " ✓" : "", "met"]];
  });
  return terms.length ? [[waiting ? "waits for " : "", "value"], ...terms] : [["always", "pin"]];
}

const jumpCaption = ({ jumps }) => [[jumps.length ? `→ ${jumps.join(", ")}` : "", "heading"]];

// The middle of each column's boxes, and then the chart's right edge. Room for "active" keeps the columns still.
function middlesOf({ steps, transitions }) {
  const widths = [];
  const widen = ({ column }, caption) => { widths[column] = Math.max(widths[column] ?? 0, widthOf(caption)); };
  steps.forEach((step) => widen(step, stepCaption({ ...step, active: true, active_s: 7000 })));
  transitions.forEach((transition) => {
    widen(transition, conditionCaption({ waiting: true, condition: transition.condition.map((term) => ({ ...term, on: "element" in term })) }));
    widen(transition, jumpCaption(transition));
  });
  let middle = HALF_WIDTH + 4;
  return [middle, ...Array.from(widths, (width = 0) => (middle += width + 2 * (HALF_WIDTH + GAP)))];
}

function drawLink(link, middles) {
  const [from, to] = [middles[link.column], middles[link.to_column]];
  const bar = link.converges ? yOf(link.to_row) - ROW / 2 + 2 : yOf(link.row) + ROW / 2 - 2;
  const second = link.parallel && from !== to ? `M${Math.min(from, to) - GAP} ${bar}H${Math.max(from, to) + GAP}m0 4H${Math.min(from, to) - GAP}` : "";
  return make("path", { class: "off", d: `M${from} ${yOf(link.row)}V${bar}H${to}V${yOf(link.to_row)}${second}` });
}

function drawStep(step, middles) {
  const [x, y] = [middles[step.column], yOf(step.row)];
  const box = (inset) => make("rect", { x: x - HALF_WIDTH + inset, y: y - HALF_HEIGHT + inset, width: 2 * (HALF_WIDTH - inset), height: 2 * (HALF_HEIGHT - inset) });
  return make("g", { class: `step ${step.active ? "is-on" : ""}` }, box(0), /^S[0-7]$/.test(step.element) ? box(3) : "",
    text(x, y + 4, "middle", [[step.element, "sign", step]]), text(x + HALF_WIDTH + GAP, y + 4, "start", stepCaption(step)));
}

function drawTransition(transition, middles) {
  const [x, y] = [middles[transition.column], yOf(transition.row)];
  return make("g", { class: "transition" }, make("path", { class: transition.waiting ? "on" : "", d: `M${x - 10} ${y}h20` }),
    text(x + 10 + GAP, y + 4, "start", conditionCaption(transition)),
    ...(transition.jumps.length ? [make("path", { class: "off", d: `M${x} ${y}v16h6` }), text(x + 6, y + 20, "start", jumpCaption(transition))] : []));
}

export function drawProcess(chart) {
  const middles = middlesOf(chart);
  const height = Math.max(...[...chart.steps, ...chart.transitions].map(({ row }) => yOf(row))) + 28;
  return make("svg", { class: "process", width: middles.at(-1) - HALF_WIDTH, height },
    ...chart.links.map((link) => drawLink(link, middles)),
    ...chart.steps.map((step) => drawStep(step, middles)),
    ...chart.transitions.map((transition) => drawTransition(transition, middles)));
}
