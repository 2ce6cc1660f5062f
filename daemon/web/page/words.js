// Times and numbers as people read them.

export function span(seconds) {
  const [size, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${(seconds / size).toFixed(seconds < 10 ? 1 : 0)} ${unit}`;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const sum = (items, count) => items.reduce((total, item) => total + count(item), 0);

export const networkName = (number) => `N${`${number}`.padStart(4, "0")}`;

// A tag that has no value never shows as a number.
export const valueOf = (tag) => `${tag.value ?? "–"}`;
