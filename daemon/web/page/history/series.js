// Fetches a recorded tag as a series for plot.js: in about as many buckets as a plot can show.
import { askRecorder } from "../common/api.js";

const STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
  3600, 7200, 10800, 21600, 43200, 86400];
const MOST_LOOK_UPS = 8;
const stateNames = new Map(); // for each tag, by their numbers

// The buckets begin at round times, so that they stay the same while the period moves on.
export function gridOf({ since, until }, count) {
  const least = (until - since) / count;
  const every = STEPS.find((step) => step >= least) ?? 86400 * Math.ceil(least / 86400);
  return { since: (Math.floor(since / every) * every).toFixed(3), until: until.toFixed(3), every };
}

// A bucket names only the state at its start. One that came and went within a bucket is looked up in the samples.
async function learnNames(tag, buckets, every) {
  const names = stateNames.get(tag) ?? new Map();
  stateNames.set(tag, names);
  const ofStates = buckets.filter(([, min, , , , value]) => min !== null && typeof value === "string");
  ofStates.filter(([, min, max]) => min === max).forEach(([, min, , , , value]) => names.set(min, value));
  const isUnnamed = ([, min, max]) => !names.has(min) || !names.has(max);
  for (let count = 0; count < MOST_LOOK_UPS && ofStates.some(isUnnamed); ++count) {
    const [start, min, max] = ofStates.find(isUnnamed);
    const { samples } = await askRecorder("trend", { tag, since: start.toFixed(3), until: (start + every).toFixed(3) });
    [min, max].filter((number) => !names.has(number)).forEach((number) => names.set(number, number));
    samples.filter((sample) => sample.length > 3).forEach(([, name, , number]) => names.set(number, name));
  }
  return names;
}

export async function askForSeries(tag, grid) {
  const { unit, buckets } = await askRecorder("trend", { tag, ...grid });
  return { name: tag, unit, buckets, names: await learnNames(tag, buckets, grid.every) };
}
