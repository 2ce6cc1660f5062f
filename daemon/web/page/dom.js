// Builds the page's elements. Strings only ever become text nodes, so no name and no byte from a wire can be markup.

export const byId = (id) => document.getElementById(id);

export function make(tag, attributes, ...children) {
  const isDrawn = tag === "svg" || tag === "path";
  const element = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

// Leaves an unchanged text alone, or a screen reader would read it out again every second.
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

// Throws if the daemon does not answer, and otherwise gives its JSON, which may be {error}.
export async function ask(path) {
  return (await fetch(path, { signal: AbortSignal.timeout(3000) })).json();
}
