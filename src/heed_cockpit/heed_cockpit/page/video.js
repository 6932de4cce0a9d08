// The drone's camera. A picture that comes while the last is still being decoded is dropped.

import { $ } from "./dom.js";
import { markStale } from "./freshness.js";

let busy = false;
let arrival;

export async function showPicture(jpeg) {
  if (busy) return;
  busy = true;
  try {
    const picture = await createImageBitmap(jpeg);
    Object.assign($("video"), { width: picture.width, height: picture.height });
    $("video").getContext("bitmaprenderer").transferFromImageBitmap(picture);
    arrival = performance.now();
  } finally {
    busy = false;
  }
}

export function showVideoAge() {
  markStale($("camera"), arrival && { age: (performance.now() - arrival) / 1000 }, "No video");
}
