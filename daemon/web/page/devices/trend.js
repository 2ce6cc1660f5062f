// The small trend of the chosen tag. It is gathered here for the tags that are listed, and begins with what is recorded.
import { askRecorder } from "../common/api.js";
import { byId, setText } from "../common/dom.js";
import { span, valueOf } from "../common/words.js";
import { colorOf, loadPlots, NO_PLOTS, Plot } from "../history/plot.js";

const [SHORTEST, LONGEST] = [60, 600]; // seconds
const LONGEST_PAUSE = 5; // between two samples that a line joins
const MOST_HISTORIES = 1000;
const histories = new Map(); // of buckets, as plot.js takes them. The one that was noted longest ago comes first
const plot = new Plot();
let shownName = null;

function bucketOf(time, value) {
  const number = typeof value === "number" ? value : null;
  return [time, number, number, number, value === null ? 0 : 1, value];
}

export function noteValues(tags) {
  const time = Date.now() / 1000;
  for (const [name, tag] of tags) {
    const buckets = (histories.get(name) ?? []).filter(([start]) => start > time - LONGEST);
    const last = buckets.at(-1)?.[0];
    const gap = time - last > LONGEST_PAUSE ? [bucketOf(last + 1, null)] : [];
    histories.delete(name);
    histories.set(name, [...buckets, ...gap, bucketOf(time, tag.quality === "good" ? tag.value : null)]);
  }
  [...histories.keys()].slice(0, -MOST_HISTORIES).forEach((name) => histories.delete(name));
}

async function addRecorded(name) {
  const { now, tags } = await askRecorder("trend", { pattern: name });
  const clockError = Date.now() / 1000 - now;
  if (!tags.some((tag) => tag.name === name)) {
    return;
  }
  const { buckets } = await askRecorder("trend", { tag: name, since: (now - LONGEST).toFixed(3), until: now, every: 1 });
  const isOfTexts = buckets.some((bucket) => typeof bucket[5] === "string"); // the gathered states have no numbers
  const firstGood = buckets.findIndex((bucket) => bucket[4] > 0);
  const recorded = buckets.slice(firstGood < 0 ? Infinity : firstGood).map(([start, ...rest]) =>
    (isOfTexts ? bucketOf(start + clockError, rest[4]) : [start + clockError, ...rest]));
  histories.set(name, [...recorded, ...(histories.get(name) ?? []).filter(([start]) => start >= now + clockError)]);
  byId("trend-history").hidden = name !== shownName;
}

function choose(name) {
  shownName = name;
  byId("trend-history").hidden = true;
  byId("trend-history").href = `#history/${new URLSearchParams({ tag: name })}`;
  addRecorded(name).catch(console.debug); // a gateway may have no recorder
}

export async function showTrend(name, tag) {
  byId("trend-caption").hidden = !tag;
  byId("trend-plot").hidden = !tag;
  if (!tag) {
    shownName = null;
    byId("trend-history").hidden = true;
    setText(byId("trend-words"), name ? `There is no tag ${name}.` : "Choose a tag to see its trend.");
    return;
  }
  if (name !== shownName) {
    choose(name);
  }
  const [title, reading] = byId("trend-caption").children;
  setText(title, name);
  setText(reading.firstChild, `${valueOf(tag)} `);
  setText(reading.lastChild, [tag.unit, tag.quality !== "good" && `(${tag.quality})`].filter(Boolean).join(" "));
  reading.classList.toggle("is-old", tag.quality !== "good");

  const buckets = histories.get(name);
  const until = Date.now() / 1000;
  const length = Math.min(SHORTEST * Math.ceil((until - buckets[0][0]) / SHORTEST || 1), LONGEST);
  const numbers = buckets.flatMap(([, min, max]) => (min === null ? [] : [min, max]));
  const range = numbers.length ? `: from ${Math.min(...numbers)} to ${Math.max(...numbers)}` : "";
  const canPlot = await loadPlots();
  setText(byId("trend-words"), canPlot ? `The last ${span(length)}${range}` : NO_PLOTS);
  byId("trend-plot").hidden = !canPlot;
  if (canPlot && name === shownName && !byId("devices").hidden) {
    plot.draw([{ name, unit: tag.unit, color: colorOf(0), buckets }], { since: until - length, until, end: until, isNew: true });
  }
}

byId("trend-plot").append(plot.element);
