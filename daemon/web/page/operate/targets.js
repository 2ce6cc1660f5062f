// A tag or an element, as the command `describe` gives it: its words, and the values that may be typed for it.

export const titleOf = ({ tag, element, comment }) => tag ?? (comment ? `${element} (${comment})` : element);

export const isSwitch = (target) => target.relay || (target.switch && !target.states.length);

export const stateNamed = ({ states = [] }, typed) => states.find((state) => state.toLowerCase() === typed.trim().toLowerCase());

export function inWords(target, value) {
  if (isSwitch(target)) {
    return { 0: "off", 1: "on" }[value] ?? value;
  }
  if ("longest" in target) {
    return `“${value}”`;
  }
  return stateNamed(target, value) ?? [value, target.unit].filter(Boolean).join(" ");
}

export function presentValue(target) {
  if (target.value === null) {
    return "not known";
  }
  const remark = target.forced ? ", forced" : "";
  return inWords(target, target.value) + (target.tag && target.quality !== "good" ? ` (${target.quality})` : remark);
}

export const factsOf = (target) =>
  [target.description, target.lies_in && `It lies in ${target.lies_in}.`, `It is now ${presentValue(target)}.`];

// These two throw what is wrong. 21,5 is 21.5, but 1,500 means different things in different countries.
export function readValue(typed) {
  if (!typed.trim()) {
    throw new Error("Type a value.");
  }
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(typed.trim())) {
    throw new Error("Write decimals with a point, and thousands without a separator.");
  }
  return typed.trim().replace(/^([-+]?\d*),(\d+)$/, "$1.$2");
}

export function readWithinLimits(tag, typed) {
  const text = readValue(typed);
  if (!(Number(text) >= Number(tag.min) && Number(text) <= Number(tag.max))) {
    throw new Error(`Type a number from ${tag.min} to ${tag.max}.`);
  }
  return text;
}
