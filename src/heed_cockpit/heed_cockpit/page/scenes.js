// Pictures for the parts of a calibration that are not gestures.

import { svg } from "./dom.js";
import { drawing } from "./drawings.js";

const path = (kind, d) => svg("path", { class: kind, d });
const disc = (kind, cx, cy, r) => svg("circle", { class: kind, cx, cy, r });
const group = (kind, ...children) => svg("g", { class: kind }, ...children);

const drone = () =>
  group(
    "wander",
    path("frame", "M98 78l44 44M142 78l-44 44"),
    ...[94, 146].flatMap((x) => [74, 126].map((y) => disc("rotor", x, y, 19))),
    svg("rect", { class: "hull", x: 107, y: 82, width: 26, height: 36, rx: 9 }),
    disc("eye", 120, 91, 4),
  );

const face = (...features) => [
  path("trunk", "M52 200q4-44 68-44t68 44z"),
  svg("ellipse", { class: "face", cx: 120, cy: 92, rx: 48, ry: 58 }),
  ...features,
];
const openEyes = (shift = 0) => [disc("eye", 101 + shift, 88, 5), disc("eye", 139 + shift, 88, 5)];
const mouth = () => path("feature", "M107 124q13 7 26 0");
const target = () => [disc("rotor", 120, 100, 62), disc("rotor", 120, 100, 34), disc("hull", 120, 100, 9)];

const octopus = () =>
  group(
    "sway",
    path(
      "tentacle",
      "M88 108C50 128 30 92 18 112M94 116C62 160 44 136 34 164M106 120C96 160 66 166 78 186M116 122C122 156 98 170 112 190",
    ),
    path(
      "tentacle",
      "M152 108C190 128 210 92 222 112M146 116C178 160 196 136 206 164M132 120C142 160 168 166 156 186",
    ),
    svg("ellipse", { class: "mantle", cx: 120, cy: 82, rx: 46, ry: 48 }),
    path("hat", "M100 40L132 2l12 42q-22 8-44-4z"),
    ...[102, 138].flatMap((x) => [disc("hull", x, 80, 14), disc("eye", x + 3, 83, 6)]),
    path("feature", "M106 106q14 14 28 0"),
  );

const thinking = (sum) => [
  ...face(...openEyes(), path("feature", "M92 74h18M130 70q9-6 18 0M109 126h22")),
  svg("text", { class: "sum", x: 120, y: 23 }, sum),
];

const SCENES = {
  attentive: () => [drone()],
  attention: () => [drone()],
  training: () => [drone()],
  picture: () => [octopus()],
  sound: () => [
    path("hull", "M48 78h26l38-34v112l-38-34H48z"),
    path("wave", "M134 76q16 24 0 48M156 58q30 42 0 84M178 40q44 60 0 120"),
  ],
  head_turn: () => [
    ...face(group("glance", ...openEyes(), mouth())),
    path("wave", "M54 92H18m13-13L18 92l13 13M186 92h36m-13-13l13 13-13 13"),
  ],
  eyes_closed: () => face(path("feature", "M90 88q11 10 22 0M128 88q11 10 22 0"), mouth()),
  resting: () => face(...openEyes(), mouth()),
  task: () => thinking("300, 293, 286 …"),
  concentrating: () => thinking("17 × 13 = ?"),
  concentration: () => thinking("17 × 13 = ?"),
  gaze: target,
};
const STAND_INS = { __proto__: null, everyday: "wave", tilt: "tilt_forward" };

/** The picture for any step or stage. */
export function picture(name, options) {
  if (!Object.hasOwn(SCENES, name)) return drawing(STAND_INS[name] ?? name, options);
  const kind = options?.moving ? "drawing moving" : "drawing";
  return svg(
    "svg",
    { class: kind, viewBox: "0 0 240 200", role: "img", "aria-label": name },
    ...SCENES[name](),
  );
}
