// The path from above. The drone's first heading points up the screen, and its left is the screen's.

import { blank, colour } from "./dom.js";

const SMALLEST_SPAN_M = 1;
const MARGIN = 1.45;
const MARGIN_AROUND_RINGS = 1.12;
const SQUARES_M = [0.25, 0.5, 1, 2, 5, 10, 20, 50];
const SMALLEST_SQUARE_PX = 36;

/** Returns the size of the grid's squares, in metres. Any rings are kept in view. */
export function showPath(canvas, { x, y, yaw, path }, rings = []) {
  const { context, width, height } = blank(canvas);
  const points = [...path, [x, y]];
  const margin = rings.length ? MARGIN_AROUND_RINGS : MARGIN;
  const [forward, left] = [0, 1].map((axis) => {
    const rims = rings.flatMap(({ centre, radius }) => [centre[axis] - radius, centre[axis] + radius]);
    const values = [0, ...rims, ...points.map((point) => point[axis])];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: Math.max(SMALLEST_SPAN_M, margin * (high - low)) };
  });
  const scale = Math.min(width / left.span, height / forward.span);
  if (!(scale > 0)) return 1;
  const place = ([ahead, aside]) => [
    width / 2 - scale * (aside - left.middle),
    height / 2 - scale * (ahead - forward.middle),
  ];
  const square = SQUARES_M.find((metres) => metres * scale >= SMALLEST_SQUARE_PX) ?? 100;
  const home = place([0, 0]);

  drawGrid(context, home, square * scale, width, height);
  for (const ring of rings) drawRing(context, place(ring.centre), ring.radius * scale, ring);
  Object.assign(context, { lineWidth: 3, lineJoin: "round", lineCap: "round", strokeStyle: colour("muted") });
  if (!rings.length) context.strokeRect(home[0] - 6, home[1] - 6, 12, 12);
  context.strokeStyle = colour("green");
  context.beginPath();
  for (const point of points) context.lineTo(...place(point));
  context.stroke();

  context.translate(...place([x, y]));
  context.rotate(-yaw);
  if (rings.length) context.scale(1.5, 1.5);
  context.fillStyle = colour("text");
  context.fill(new Path2D("M0-14L10 10 0 5-10 10z"));
  return square;
}

function drawRing(context, [x, y], radius, { label, tint, bold }) {
  Object.assign(context, { strokeStyle: tint, fillStyle: tint, lineWidth: bold ? 6 : 2 });
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.stroke();
  context.globalAlpha = bold ? 0.25 : 0.06;
  context.fill();
  Object.assign(context, { globalAlpha: 1, textAlign: "center", font: `700 ${0.4 * radius}px sans-serif` });
  context.fillText(label, x, y - 0.4 * radius); // above the middle, where the drone would hide it
}

function drawGrid(context, [homeX, homeY], step, width, height) {
  context.fillStyle = colour("raised");
  for (let at = homeX % step; at < width; at += step) context.fillRect(Math.round(at), 0, 1, height);
  for (let at = homeY % step; at < height; at += step) context.fillRect(0, Math.round(at), width, 1);
}
