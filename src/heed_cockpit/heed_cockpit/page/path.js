// The path from above. The drone's first heading points up the screen, and its left is the screen's.

import { blank, colour } from "./dom.js";

const SMALLEST_SPAN_M = 1;
const MARGIN = 1.45;
const SQUARES_M = [0.25, 0.5, 1, 2, 5, 10, 20, 50];
const SMALLEST_SQUARE_PX = 36;

/** Returns the size of the grid's squares, in metres. */
export function showPath(canvas, { x, y, yaw, path }) {
  const { context, width, height } = blank(canvas);
  const points = [...path, [x, y]];
  const [forward, left] = [0, 1].map((axis) => {
    const values = [0, ...points.map((point) => point[axis])];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: Math.max(SMALLEST_SPAN_M, MARGIN * (high - low)) };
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
  Object.assign(context, { lineWidth: 3, lineJoin: "round", lineCap: "round", strokeStyle: colour("muted") });
  context.strokeRect(home[0] - 6, home[1] - 6, 12, 12);
  context.strokeStyle = colour("green");
  context.beginPath();
  for (const point of points) context.lineTo(...place(point));
  context.stroke();

  context.translate(...place([x, y]));
  context.rotate(-yaw);
  context.fillStyle = colour("text");
  context.fill(new Path2D("M0-14L10 10 0 5-10 10z"));
  return square;
}

function drawGrid(context, [homeX, homeY], step, width, height) {
  context.fillStyle = colour("raised");
  for (let at = homeX % step; at < width; at += step) context.fillRect(Math.round(at), 0, 1, height);
  for (let at = homeY % step; at < height; at += step) context.fillRect(0, Math.round(at), width, 1);
}
