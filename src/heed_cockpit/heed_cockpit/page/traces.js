// One band for each muscle channel, as thick as the muscle is active.

import { blank, colour } from "./dom.js";

export function showTraces(canvas, traces = []) {
  const { context, width, height } = blank(canvas);
  const lane = height / traces.length;
  context.fillStyle = colour("blue");
  traces.forEach((peaks, channel) => {
    const x = (index) => (width * index) / (peaks.length - 1);
    const y = (index, side) => lane * (channel + 0.5) + side * (0.5 + (0.5 * lane * peaks[index]) / 100);
    context.beginPath();
    for (let index = 0; index < peaks.length; index++) context.lineTo(x(index), y(index, -1));
    for (let index = peaks.length - 1; index >= 0; index--) context.lineTo(x(index), y(index, 1));
    context.fill();
  });
}
