// Draws one network. The daemon has laid it out in rows and columns, and here the columns get their widths.
import { make } from "../common/dom.js";

const [ROW, WIRE, RAIL, NARROWEST, SHORT_WIRE] = [60, 28, 3, 72, 18];
const LINE = matchMedia("(pointer: coarse)").matches ? 28 : 17; // of an operand, which a finger must hit
const LONGEST_COMMENT = 16;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "600 12px system-ui, sans-serif";

// A caption is a list of pieces: [text, class, operand].
export const widthOf = (caption) => Math.ceil(ruler.measureText(caption.map(([text]) => text).join("")).width);
const widest = (captions) => Math.max(...captions.map(widthOf), 0);
const cut = (text) => ([...text].length > LONGEST_COMMENT ? `${[...text].slice(0, LONGEST_COMMENT - 1).join("")}…` : text);
const yOf = ({ row }) => row * ROW + WIRE;
const line = (d, isOn) => make("path", { d, class: isOn ? "on" : "off" });

// What a click on it chooses.
function choiceOf(operand) {
  if (!operand?.element && !operand?.indexed) {
    return null;
  }
  const element = operand.indexed ? operand.name : operand.element; // its index may have moved on
  return { "data-element": element, "data-format": operand.float ? "float" : "signed" };
}

// An unseen area behind a short name.
function touchArea(operand, x, y, width, height) {
  const choice = choiceOf(operand);
  return choice ? make("path", { class: "touch-area", d: `M${x} ${y}h${width}v${height}h${-width}z`, ...choice }) : "";
}

export function text(x, y, anchor, caption) {
  return make("text", { x, y, "text-anchor": anchor }, ...caption.map(([words, kind = "", operand]) => {
    const choice = choiceOf(operand);
    if (!choice) {
      return make("tspan", { class: kind }, words);
    }
    return make("tspan", { class: kind, ...choice, ...(kind === "comment" ? {} : { tabindex: 0, role: "button" }) }, words,
      make("title", {}, [operand.element, operand.comment, operand.description].filter(Boolean).join(" · ")));
  }));
}

function named(operand, withValue) {
  return [[operand.name, "name", operand], ...(operand.disabled ? [[" forced", "forced"]] : []),
    ...(withValue && "value" in operand ? [["=", "pin"], [`${operand.value ?? "?"}`, "value"]] : [])];
}

// A relay's state shows in its symbol, so only a comparison has values.
function captionsOf({ operands, label, sign }) {
  const isComparison = operands.length === 2;
  const above = operands.flatMap((operand, place) => [[place ? ` ${sign} ` : ""], ...named(operand, isComparison)]);
  const commented = operands.find((operand) => operand.comment);
  return [label ? [[`*${label}`, "label"]] : above, commented ? [[cut(commented.comment), "comment", commented]] : []];
}

const pinCaption = (pin) => [[pin.name, "pin"]];
const operandCaption = (operand) => [[operand.prompt ? `${operand.prompt}: ` : "", "pin"], ...named(operand, true),
  [operand.comment ? ` ${cut(operand.comment)}` : "", "comment", operand]];

// Where each column begins. What room is left goes before the coils, which so line up on the right.
function edgesOf({ columns, cells, boxes }, room) {
  const widths = Array(columns).fill(SHORT_WIRE);
  const widen = ({ column }, width) => { widths[column] = Math.max(widths[column], 12 * Math.ceil(width / 12)); };
  cells.forEach((cell) => widen(cell, Math.max(widest(captionsOf(cell)) + 14, cell.kind === "coil" ? 120 : NARROWEST)));
  boxes.forEach((box) => widen(box, Math.max(widthOf([[box.title]]) + 16, 36 +
    widest(box.inputs.map(pinCaption)) + widest(box.operands.map(operandCaption)) + widest(box.outputs.map(pinCaption)))));
  if (cells.some((cell) => cell.kind === "coil")) {
    widths[columns - 2] += Math.max(room - RAIL - widths.reduce((sum, width) => sum + width), 0);
  }
  let edge = RAIL;
  return [edge, ...widths.map((width) => (edge += width))];
}

function drawCell(cell, edges) {
  const [left, right, y] = [edges[cell.column], edges[cell.column + 1], yOf(cell)];
  const x = Math.round((left + right) / 2);
  const half = cell.kind === "coil" ? 11 : Math.max(3 + 5 * cell.sign.length, 8);
  const reach = cell.kind === "contact" ? 7 : 9;
  const body = { x: x - half, y: y - reach, width: 2 * half, height: 2 * reach, rx: cell.kind === "coil" ? 9 : 0 };
  const [above, below] = captionsOf(cell);
  return make("g", { class: `${cell.kind} ${cell.on ? "is-on" : ""}` },
    touchArea(cell.operands.find(choiceOf), x - NARROWEST / 2, y - WIRE, NARROWEST, ROW - 4),
    line(`M${left} ${y}H${x - half}`, cell.in), cell.kind === "coil" ? "" : line(`M${x + half} ${y}H${right}`, cell.out),
    make("rect", body),
    cell.kind === "contact" ? make("path", { d: `M${x - half} ${y - 11}v22m${2 * half} 0v-22` }) : "",
    cell.sign === "/" ? make("path", { class: "sign", d: `M${x - 4} ${y + 5}l8 -10` }) : text(x, y + 4, "middle", [[cell.sign, "sign"]]),
    text(x, y - 15, "middle", above), text(x, y + 24, "middle", below));
}

const bottomOf = (box) => Math.max(yOf(box) + LINE * (box.operands.length - 1), ...[box, ...box.inputs, ...box.outputs].map(yOf)) + 13;

function drawBox(box, edges) {
  const [left, right, y] = [edges[box.column], edges[box.column + 1], yOf(box)];
  const indent = left + 14 + widest(box.inputs.map(pinCaption));
  return make("g", { class: `box ${box.on ? "is-on" : ""}` }, make("title", {}, box.purpose),
    make("rect", { x: left, y: y - 26, width: right - left, height: bottomOf(box) - y + 26, rx: 3 }),
    ...box.operands.map((operand, place) => touchArea(operand, indent, y + LINE * (place - 0.5), right - indent, LINE)),
    text((left + right) / 2, y - 12, "middle", [[box.title, "heading"]]),
    ...box.inputs.map((pin) => text(left + 5, yOf(pin) + 5, "start", pinCaption(pin))),
    ...box.outputs.flatMap((pin) => [text(right - 5, yOf(pin) + 5, "end", pinCaption(pin)), line(`M${right} ${yOf(pin)}h10`, pin.on)]),
    ...box.operands.map((operand, place) => text(indent, y + 5 + LINE * place, "start", operandCaption(operand))));
}

// The statement number `marked` stands out.
export function drawNetwork(network, room, marked) {
  const edges = edgesOf(network, room);
  const width = edges.at(-1) + 12;
  const height = Math.max(...network.cells.map((cell) => yOf(cell) + 28), ...network.boxes.map((box) => bottomOf(box) + 4),
    ...network.wires.map((wire) => yOf(wire) + 12), 20);
  const start = (item) => `M${edges[item.column]} ${yOf(item)}`;
  const drawn = (items, draw) => items.map((item) => {
    const group = draw(item, edges);
    group.classList.toggle("is-marked", item.statement === marked);
    return group;
  });
  return make("svg", { width, height },
    line(`M${RAIL} 0V${height}`, network.has_run),
    ...network.wires.map((wire) => line(`${start(wire)}H${edges[wire.column + wire.length]}`, wire.on)),
    ...drawn(network.cells, drawCell),
    ...network.verticals.map((vertical) => line(`${start(vertical)}v${ROW * vertical.length}`, vertical.on)),
    ...drawn(network.boxes, drawBox),
    ...network.labels.flatMap((label, place) => [make("circle", { cx: edges[label.column], cy: yOf(label), r: 3.5 }),
      text(edges[label.column], yOf(label) - 7, "middle", [[`*${place + 1}`, "label"]])]));
}
