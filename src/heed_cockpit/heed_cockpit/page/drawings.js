// A drawing of each gesture: a ghost of where the arm starts, where it ends, and an arrow.

import { svg } from "./dom.js";
import { BODIES, HANDS, arm, arrow, joint } from "./figure.js";

const SHOULDER = { side: [46, 82], above: [120, 170] };
const CAPTIONS = { side: "from the side", above: "from above", own: "as you see it" };
const OUT = [22, -22, 0];
const HANGING = [72, -14, -14];
const AHEAD = [-88, -2, 0];

// Angles are degrees clockwise at the shoulder, the elbow and the wrist.
const GESTURES = {
  hover: { view: "side", hand: "loose", to: OUT },
  relax: { view: "side", hand: "loose", to: HANGING },
  arm_out: { view: "side", hand: "loose", to: OUT },
  arm_higher: {
    view: "side",
    hand: "loose",
    from: OUT,
    to: [-8, 8, 0],
    arrows: [[204, 112, 204, 92, 204, 70]],
  },
  arm_lower: {
    view: "side",
    hand: "loose",
    from: OUT,
    to: [52, -52, 0],
    arrows: [[204, 92, 204, 112, 204, 134]],
  },
  arm_bent: {
    view: "side",
    hand: "loose",
    from: OUT,
    to: [86, -86, 0],
    arrows: [[200, 128, 186, 150, 156, 148]],
  },
  to_hover: {
    view: "side",
    hand: "loose",
    to: OUT,
    arrows: [
      [134, 180, 162, 172, 166, 142],
      [134, 28, 162, 38, 166, 72],
    ],
  },
  to_relax: { view: "side", hand: "loose", from: OUT, to: HANGING, arrows: [[186, 128, 180, 170, 146, 184]] },
  takeoff_land: {
    view: "side",
    hand: "spread",
    to: OUT,
    arrows: [
      [172, 62, 176, 54, 182, 42],
      [176, 136, 180, 144, 186, 156],
    ],
  },
  up: {
    view: "side",
    hand: "flat",
    mirrored: true,
    from: OUT,
    to: [22, -78, 8],
    arrows: [[205, 84, 204, 42, 174, 18]],
  },
  down: { view: "side", hand: "flat", from: OUT, to: [26, 22, -6], arrows: [[208, 114, 208, 156, 180, 182]] },
  forward: {
    view: "side",
    hand: "flat",
    from: [80, -112, -50],
    to: [6, -8, -80],
    arrows: [[162, 64, 188, 64, 216, 64]],
  },
  backward: {
    view: "side",
    hand: "flat",
    mirrored: true,
    from: [8, -10, -50],
    to: [72, -112, -48],
    arrows: [[196, 118, 166, 124, 128, 118]],
  },
  left: {
    view: "above",
    hand: "flat",
    mirrored: true,
    from: AHEAD,
    to: [-92, -56, -6],
    arrows: [[104, 22, 66, 22, 40, 52]],
  },
  right: {
    view: "above",
    hand: "flat",
    from: AHEAD,
    to: [-84, 50, 6],
    arrows: [[140, 22, 182, 22, 208, 52]],
  },
  rotate_left: { view: "own", hand: "fist", from: [0], to: [-90], arrows: [[102, 20, 52, 24, 42, 70]] },
  rotate_right: { view: "own", hand: "fist", from: [0], to: [90], arrows: [[142, 20, 190, 26, 198, 70]] },
  tilt_forward: {
    view: "side",
    hand: "loose",
    from: OUT,
    to: [22, 8, 0],
    arrows: [[206, 100, 208, 136, 190, 164]],
  },
  tilt_backward: {
    view: "side",
    hand: "loose",
    from: OUT,
    to: [22, -52, 0],
    arrows: [[206, 104, 208, 66, 190, 38]],
  },
  tilt_left: { view: "own", hand: "back", from: [0], to: [-30], arrows: [[130, 16, 80, 14, 52, 48]] },
  tilt_right: { view: "own", hand: "back", from: [0], to: [30], arrows: [[110, 16, 160, 14, 188, 48]] },
  tilt_rotate_left: {
    view: "above",
    hand: "top",
    from: AHEAD,
    to: [-90, -30, 0],
    arrows: [[112, 16, 80, 14, 54, 34]],
  },
  tilt_rotate_right: {
    view: "above",
    hand: "top",
    from: AHEAD,
    to: [-88, 28, 0],
    arrows: [[136, 16, 168, 14, 194, 34]],
  },
  type: { view: "side", hand: "loose", from: [60, -70, -14], to: [58, -62, 0], prop: "M104 154h110" },
  phone: {
    view: "side",
    hand: "loose",
    mirrored: true,
    from: [62, -58, 0],
    to: [62, -100, 0],
    prop: "M143 40l-12 34",
  },
  scratch: { view: "side", hand: "loose", mirrored: true, from: [-12, -78, -30], to: [-26, -78, -46] },
  walk: {
    view: "side",
    hand: "loose",
    from: [96, -30, -14],
    to: [56, -24, -14],
    arrows: [[140, 40, 170, 40, 204, 40]],
  },
  wave: {
    view: "side",
    hand: "spread",
    from: [34, -50, 14],
    to: [30, -88, -4],
    arrows: [
      [176, 18, 204, 30, 210, 60],
      [210, 60, 204, 30, 176, 18],
    ],
  },
};

const turned = (degrees) => `${degrees}deg`;

function limb({ view, hand, mirrored }, angles) {
  const root =
    view === "own"
      ? joint("wrist", 120, 98, svg("g", { transform: "scale(1.6)" }, ...HANDS[hand]()))
      : arm(SHOULDER[view], hand, mirrored);
  root.querySelectorAll("[data-joint]").forEach((part, index) => (part.style.rotate = turned(angles[index])));
  return root;
}

function animate(root, { from, to }) {
  root.querySelectorAll("[data-joint]").forEach((part, index) => {
    const rotate = [from[index], from[index], to[index], to[index]].map(turned);
    part.animate(
      { rotate, offset: [0, 0.15, 0.55, 1], easing: "ease-in-out" },
      { duration: 1800, iterations: Infinity },
    );
  });
}

/** Undefined for a name that has no drawing. */
export function drawing(name, { moving = false } = {}) {
  if (!Object.hasOwn(GESTURES, name)) return undefined;
  const gesture = GESTURES[name];
  const end = limb(gesture, gesture.to);
  if (moving && gesture.from && !matchMedia("(prefers-reduced-motion)").matches) animate(end, gesture);
  return svg(
    "svg",
    { class: "drawing", viewBox: "0 0 240 200", role: "img", "aria-label": name },
    svg(
      "svg",
      { width: 240, height: 200 },
      ...BODIES[gesture.view](),
      ...(gesture.from ? [svg("g", { class: "ghost" }, limb(gesture, gesture.from))] : []),
      end,
      ...(gesture.prop ? [svg("path", { class: "frame", d: gesture.prop })] : []),
      ...(gesture.arrows ?? []).map(arrow),
      ...(moving ? [svg("text", { x: 238, y: 197 }, CAPTIONS[gesture.view])] : []),
    ),
  );
}
