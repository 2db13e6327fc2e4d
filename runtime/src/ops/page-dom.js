// What the parts of the page share. Children that are strings become text, never HTML.

export function element(tag, attributes, ...children) {
  const isDrawn = ["line", "path", "text"].includes(tag);
  const made = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const rounded = (value) => (Number.isFinite(value) ? Math.round(value).toLocaleString() : "–");
