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

const byKey = (nodes) => new Map(nodes.map((node, place) => [`${node.nodeName} ${node.dataset?.key ?? place}`, node]));

function patch(kept, fresh) {
  if (kept.nodeType === Node.TEXT_NODE) {
    setText(kept, fresh.data);
  } else if (!kept.isEqualNode(fresh)) {
    kept.getAttributeNames().filter((name) => !fresh.hasAttribute(name)).forEach((name) => kept.removeAttribute(name));
    fresh.getAttributeNames().forEach((name) => kept.setAttribute(name, fresh.getAttribute(name)));
    patchChildren(kept, [...fresh.childNodes]);
  }
}

// Makes the children look like these new ones. Each that has the same `data-key`, or else the same place, is changed where it
// is. So it keeps the focus, its scrolling and a click that is under way. The new ones must have no listeners.
export function patchChildren(parent, children) {
  const fresh = byKey(children.map((child) => (typeof child === "string" ? new Text(child) : child)));
  const old = byKey([...parent.childNodes]);
  const kept = new Set([...fresh.keys()].map((key) => old.get(key)));
  [...parent.childNodes].filter((node) => !kept.has(node)).forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const [key, node] of fresh) {
    const placed = old.get(key) ?? node;
    if (placed !== node) {
      patch(placed, node);
    }
    if (placed === next) {
      next = next.nextSibling;
    } else {
      parent.insertBefore(placed, next);
    }
  }
}
