// Builds the page's elements. Strings only ever become text nodes, so no name and no byte from a wire can be markup.

export const byId = (id) => document.getElementById(id);

const DRAWN = new Set(["svg", "g", "path", "rect", "circle", "text", "tspan", "title"]);

export function make(tag, attributes, ...children) {
  const element = DRAWN.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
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

// Leaves the same children in place, where they keep the focus and a selection.
export function setChildren(parent, children) {
  if (children.length !== parent.children.length || children.some((child, place) => child !== parent.children[place])) {
    parent.replaceChildren(...children);
  }
}
