// The head from above, nose up: a disc for an electrode with good contact, a square for a poor one.

import { redraw, svg } from "./dom.js";

const LEVELS = ["unknown", "poor", "good"];
// Each left electrode, its twin on the right, and its place.
const PAIRS = [
  ["AF3", "AF4", 22, -63],
  ["F7", "F8", 55, -45],
  ["F3", "F4", 21, -31],
  ["FC5", "FC6", 45, -12],
  ["T7", "T8", 66, 11],
  ["P7", "P8", 52, 46],
  ["O1", "O2", 21, 68],
];
const OUTLINE = "M-11-86L0-100l11 14M-85-16c-13-4-13 36 0 32M85-16c13-4 13 36 0 32";

function electrode(name, x, y, levels) {
  const level = LEVELS[levels[name]] ?? "unknown";
  const shape =
    level === "poor" ? svg("rect", { x: -13, y: -13, width: 26, height: 26 }) : svg("circle", { r: 13 });
  const title = svg("title", {}, `${name}: ${level} contact`);
  return svg(
    "g",
    { class: level, transform: `translate(${x} ${y})` },
    title,
    shape,
    svg("text", { y: 3 }, name),
  );
}

export function showHead(node, contact) {
  const named = Object.fromEntries(
    (contact?.channels ?? []).map((name, index) => [name, contact.level[index]]),
  );
  redraw(node, named, (levels) =>
    svg(
      "svg",
      { class: "head", viewBox: "-100 -103 200 194", role: "img", "aria-label": "Electrode contact" },
      svg("ellipse", { rx: 85, ry: 88 }),
      svg("path", { d: OUTLINE }),
      ...PAIRS.flatMap(([left, right, x, y]) => [
        electrode(left, -x, y, levels),
        electrode(right, x, y, levels),
      ]),
    ),
  );
}
