import { listenToControls } from "./controls.js";
import { $ } from "./dom.js";
import { showFlight } from "./flight.js";
import { connect, current } from "./link.js";
import { listenForSound } from "./sounds.js";
import { showStatus } from "./status.js";
import { showPicture } from "./video.js";

// Snapshots drive the page. Once they stop, this keeps it ageing.
const IDLE_REFRESH_MS = 400;

let refresh;

function show() {
  clearTimeout(refresh);
  refresh = setTimeout(show, IDLE_REFRESH_MS);
  const state = current();
  showStatus(state);
  showFlight(state);
}

connect(show, showPicture);
refresh = setTimeout(show, IDLE_REFRESH_MS);
listenToControls();
listenForSound();
$("fullscreen").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
