// Building and updating the document. Text is only ever set as text.

const SVG = "http://www.w3.org/2000/svg";
const shown = new WeakMap();
const colours = {};

export const $ = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(SVG, tag), attributes, children);

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setMeter(node, share) {
  node.style.scale = `${Math.min(1, Math.max(0, share ?? 0))} 1`;
}

/** Rebuild a node's children only when the data behind them has changed. */
export function redraw(node, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(node) === key) return;
  shown.set(node, key);
  node.replaceChildren(...[build(data)].flat());
}

/** A blank drawing context, as sharp as the screen. */
export function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, size.width, size.height);
  context.scale(devicePixelRatio, devicePixelRatio);
  return { context, width, height };
}

// Asking anew would have the browser work out every style, in the middle of each snapshot.
export const colour = (name) =>
  (colours[name] ||= getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));

export const percent = (share) => (share == null ? "" : `${Math.round(100 * share)}%`);

export function inWords(name) {
  const words = name === "takeoff_land" ? "take off / land" : name.replaceAll("_", " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}
