// The parts that the gesture drawings are made of. Every hand points along +x from its wrist,
// and its palm is the orange side.

import { svg } from "./dom.js";

const line = (kind, width, d) => svg("path", { class: kind, "stroke-width": width, d });

const flesh = (...strokes) => strokes.map(([width, d]) => line("skin", width, d));

/** A finger that lies over other skin needs an edge to be seen. */
const finger = (width, d) => [line("edge", width + 3, d), line("skin", width, d)];

export const HANDS = {
  // Edge on, with the palm towards +y.
  flat: () => [
    ...flesh([16, "M0 0L20 0"], [10, "M20-3L46-3"], [7, "M6 4L16 14 26 17"]),
    line("palm", 5, "M12 6L21 6 27 1.5 46 .5"),
  ],
  loose: () => [
    ...finger(6.5, "M18 1L35 7 41 17"),
    ...finger(6.5, "M18 4L31 12 34 24"),
    ...finger(6.5, "M17 7L25 16 26 27"),
    ...flesh([17, "M0 0L17 4"], [7, "M4 5L10 15 15 22"]),
  ],
  spread: () => [
    ...flesh(
      [16, "M0 0L8 0"],
      [28, "M17 0L20 0"],
      [8.5, "M11-7L17-22 23-30"],
      [7.5, "M26-9L50-23"],
      [7.5, "M28-3L57-7"],
      [7.5, "M28 4L55 11"],
      [7, "M24 10L44 25"],
    ),
    line("palm", 15, "M17 0L20 0"),
  ],
  // A loose hand from above, and from behind.
  top: () => [
    ...flesh([16, "M0 0L8 0"], [23, "M15 0L21 0"], [7, "M9-7L20-17 28-18"]),
    ...[9, 3, -3, -9].flatMap((y) => finger(5.5, `M28 ${y}L${44 - Math.abs(y + 2) / 2} ${y}`)),
  ],
  back: () => [
    ...[-16, -5, 6, 17].flatMap((x) => finger(9, `M${x} -8L${1.15 * x} ${-27 + Math.abs(x) / 3}`)),
    ...flesh([25, "M-10 0L11 0"], [10, "M-16 6L-31 0-37-8"]),
  ],
  // A right fist as its owner sees it, with the thumb towards -y.
  fist: () => [
    ...flesh([28, "M5-2L5 12"], [13, "M9-6L2-20 3-36"]),
    ...[20, 11, 2, -7].flatMap((y) => finger(8.5, `M-15 ${y}L0 ${y}`)),
  ],
};

/** A group that turns about its origin, at (x, y) in its parent. */
export function joint(name, x, y, ...children) {
  return svg("g", { transform: `translate(${x} ${y})` }, svg("g", { "data-joint": name }, ...children));
}

export function arm([x, y], hand, mirrored) {
  const held = svg("g", { transform: `scale(1 ${mirrored ? -1 : 1})` }, ...HANDS[hand]());
  const forearm = [
    line("skin", 17, "M0 0L44 0"),
    joint("wrist", 44, 0, held),
    svg("rect", { class: "band", x: 10, y: -11.5, width: 12, height: 23, rx: 3 }),
  ];
  const upper = [
    line("skin", 18, "M0 0L42 0"),
    line("sleeve", 25, "M0 0L14 0"),
    joint("elbow", 42, 0, ...forearm),
  ];
  return joint("shoulder", x, y, ...upper);
}

export const BODIES = {
  side: () => [
    line("neck", 15, "M47 48L46 66"),
    svg("path", { class: "trunk", d: "M25 200V86q0-24 21-24t22 26v112z" }),
    svg("path", { class: "face", d: "M29 34a20 20 0 0 1 40-3l5 10-5 2q0 13-17 13T29 34z" }),
    svg("circle", { class: "eye", cx: 61, cy: 32, r: 2.2 }),
  ],
  above: () => [
    line("shoulders", 34, "M64 174L116 174"),
    svg("path", { class: "face", d: "M70 172a20 22 0 0 1 15-21l5-8 5 8a20 22 0 1 1-25 21z" }),
  ],
  own: () => [
    svg("path", { class: "face", d: "M103 104h36l22 96h-62z" }),
    svg("path", { class: "band", d: "M95 170l65-5 6 22-72 5z" }),
  ],
};

/** A curve from its start, by a control point, to its tip. */
export function arrow([x0, y0, x1, y1, x, y]) {
  const angle = (Math.atan2(y - y1, x - x1) * 180) / Math.PI;
  return svg(
    "g",
    { class: "arrow" },
    svg("path", { d: `M${x0} ${y0}Q${x1} ${y1} ${x} ${y}` }),
    svg("path", { d: "M-10-9L0 0-10 9", transform: `translate(${x} ${y}) rotate(${angle})` }),
  );
}
