// Times and numbers as people read them.

export function span(seconds) {
  const [size, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${(seconds / size).toFixed(seconds < 10 ? 1 : 0)} ${unit}`;
}

// 2026-12-31 03:12:07, in the browser's time zone. Swedish writes it so.
export function momentOf(seconds, withMilliseconds) {
  const date = new Date(Math.round(seconds * 1000));
  return date.toLocaleString("sv") + (withMilliseconds ? `.${`${date.getMilliseconds()}`.padStart(3, "0")}` : "");
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const sum = (items, count) => items.reduce((total, item) => total + count(item), 0);

export const networkName = (number) => `N${`${number}`.padStart(4, "0")}`;

// A tag that has no value never shows as a number.
export const valueOf = (tag) => `${tag.value ?? "–"}`;
