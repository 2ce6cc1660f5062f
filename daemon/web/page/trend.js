// The trend of the chosen tag. The daemon keeps no history, so it is gathered here, for the tags that are listed.
import { byId, make } from "./dom.js";
import { span, valueOf } from "./words.js";

const SHORTEST_MS = 60_000;
const LONGEST_MS = 600_000;
const LONGEST_PAUSE_MS = 5000; // between two samples that a line joins
const MOST_HISTORIES = 1000;
const MOST_STATES = 6;
const [HEIGHT, TOP, BOTTOM, CHARACTER] = [190, 10, 166, 7];
const histories = new Map(); // the one that was noted longest ago comes first

export function noteValues(tags) {
  const time = Date.now();
  for (const [name, tag] of tags) {
    const samples = (histories.get(name) ?? []).filter((sample) => sample.time > time - LONGEST_MS);
    histories.delete(name);
    histories.set(name, [...samples, { time, value: tag.quality === "good" ? tag.value : null }]);
  }
  [...histories.keys()].slice(0, -MOST_HISTORIES).forEach((name) => histories.delete(name));
}

// A scale gives each value a height from 0 to 1, and has the values to mark.
function numberScale(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max(most - least || Math.abs(most) / 10 || 1, Math.abs(most) * 1e-9) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const margin = least === most ? 1 : 0;
  const [low, high] = [Math.floor(least / step) - margin, Math.ceil(most / step) + margin];
  return {
    marks: Array.from({ length: high - low + 1 }, (_, place) => Number(((low + place) * step).toPrecision(12))),
    heightOf: (value) => (value / step - low) / (high - low || 1),
  };
}

function stateScale(values) {
  const states = [...new Set(values)].sort();
  return {
    marks: states.length <= MOST_STATES ? states : [],
    heightOf: (value) => (states.indexOf(value) + 0.5) / states.length,
  };
}

// A value holds until the next. The line has a gap where the quality was not good.
function lineOf(samples, xOf, yOf) {
  return samples.map(({ time, value }, place) => {
    const before = samples[place - 1];
    const isJoined = before && before.value !== null && time - before.time < LONGEST_PAUSE_MS;
    return value === null ? "" : isJoined ? `H${xOf(time)}V${yOf(value)}` : `M${xOf(time)} ${yOf(value)}h0`;
  }).join("");
}

function chart(samples, width) {
  const values = samples.map((sample) => sample.value).filter((value) => value !== null);
  const isNumeric = values.length && values.every((value) => typeof value === "number");
  const isBit = values.every((value) => value === 0 || value === 1);
  const scale = isNumeric && !isBit ? numberScale(values) : stateScale(isNumeric ? [0, 1] : values);
  const labels = scale.marks.map((mark) => `${mark}`.slice(0, 20));
  const left = 8 + CHARACTER * Math.max(...labels.map((label) => label.length), 0);
  const now = samples.at(-1).time;
  const length = SHORTEST_MS * Math.max(Math.ceil((now - samples[0].time) / SHORTEST_MS), 1);
  const xOf = (time) => (width - 2 - (width - 2 - left) * (now - time) / length).toFixed(1);
  const yOf = (value) => (BOTTOM - (BOTTOM - TOP) * scale.heightOf(value)).toFixed(1);
  const words = `The last ${span(length / 1000)}${isNumeric ? `: from ${Math.min(...values)} to ${Math.max(...values)}` : ""}`;
  return [make("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": words },
    make("path", { class: "grid", d: `M${left} ${BOTTOM}H${width}${scale.marks.map((mark) => `M${left} ${yOf(mark)}H${width}`).join("")}` }),
    ...scale.marks.map((mark, place) => make("text", { x: left - 6, y: yOf(mark), dy: 4, "text-anchor": "end" }, labels[place])),
    make("text", { x: left, y: HEIGHT - 6 }, `${span(length / 1000)} ago`),
    make("text", { x: width, y: HEIGHT - 6, "text-anchor": "end" }, "now"),
    make("path", { class: "line", d: lineOf(samples, xOf, yOf) })),
  make("p", {}, words)];
}

export function showTrend(name, tag) {
  const figure = byId("trend");
  if (!tag) {
    figure.replaceChildren(make("p", {}, name ? `There is no tag ${name}.` : "Choose a tag to see its trend."));
    return;
  }
  const caption = make("figcaption", {}, make("h3", {}, name),
    make("div", { class: tag.quality === "good" ? "reading" : "reading is-old" }, valueOf(tag), " ",
      make("span", {}, [tag.unit, tag.quality !== "good" && `(${tag.quality})`].filter(Boolean).join(" "))));
  figure.replaceChildren(caption, ...chart(histories.get(name), Math.max(figure.clientWidth - 24, 240)));
}
