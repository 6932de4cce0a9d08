// The drone's camera. Browsers offer a decoder only on this machine's own address, so a tablet gets JPEG.

import { $ } from "./dom.js";
import { markStale } from "./freshness.js";

const [KEY_FRAME, FRAME] = ["K", "F"].map((letter) => letter.charCodeAt(0));
const SEQUENCE_PARAMETERS = 7;
const MOST_BEHIND = 30; // frames, when a key frame offers a fresh start
const LONGEST_QUEUE = 330; // more than the server ever sends at once

const arrivals = new WeakMap();
let decodes = "VideoDecoder" in window;
let decoder;
let sent = 0;
let busy = false;

export const canDecode = () => decodes;

function paint(canvas, picture, width, height) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.getContext("2d", { alpha: false }).drawImage(picture, 0, 0);
  arrivals.set(canvas, performance.now());
}

/** A picture that comes while the last is still being decoded is dropped. */
async function showJpeg(bytes) {
  if (busy) return;
  busy = true;
  try {
    const picture = await createImageBitmap(new Blob([bytes]));
    paint(($("flight").hidden && $("eye")) || $("video"), picture, picture.width, picture.height);
    picture.close();
  } finally {
    busy = false;
  }
}

function codecOf(data) {
  const at = data.findIndex(
    (byte, index) => (byte & 31) === SEQUENCE_PARAMETERS && data[index - 1] === 1 && !data[index - 2],
  );
  const hex = [...data.subarray(at + 1, at + 4)].map((byte) => byte.toString(16).padStart(2, "0"));
  return `avc1.${hex.join("")}`;
}

function newDecoder(keyFrame) {
  const made = new VideoDecoder({
    output(frame) {
      // Frames come in batches, and only the last of each would be seen.
      if (frame.timestamp >= sent || !made.decodeQueueSize)
        paint($("video"), frame, frame.displayWidth, frame.displayHeight);
      frame.close();
    },
    // After a damaged frame, the next key frame starts afresh.
    error: ({ name }) => (decodes &&= name !== "NotSupportedError"),
  });
  made.configure({ codec: codecOf(keyFrame), optimizeForLatency: true });
  return made;
}

export function showVideo(bytes) {
  if (bytes[0] !== KEY_FRAME && bytes[0] !== FRAME) return showJpeg(bytes);
  const [key, data] = [bytes[0] === KEY_FRAME, bytes.subarray(1)];
  const running = () => decoder?.state === "configured";
  // Old pictures must not pass for new ones, so a decoder that lags is given up.
  if (running() && decoder.decodeQueueSize > (key ? MOST_BEHIND : LONGEST_QUEUE)) decoder.close();
  if (key && !running()) decoder = newDecoder(data);
  if (running())
    decoder.decode(new EncodedVideoChunk({ type: key ? "key" : "delta", timestamp: ++sent, data }));
}

export function showPictureAge(panel, canvas, absent) {
  const arrival = arrivals.get(canvas);
  markStale(panel, arrival && { age: (performance.now() - arrival) / 1000 }, absent);
}
