import { answer, listenToCalibration, showCalibration, soundCalibration } from "./calibration.js";
import { listenToControls } from "./controls.js";
import { $, setText } from "./dom.js";
import { showFlight } from "./flight.js";
import { connect, current } from "./link.js";
import { listenToPilots, offerPilots, showPilots } from "./pilots.js";
import { showRegions } from "./regions.js";
import { listenForSound } from "./sounds.js";
import { showStatus } from "./status.js";
import { canDecode, showVideo } from "./video.js";

// Snapshots drive the page. Once they stop, this keeps it ageing.
const IDLE_REFRESH_MS = 400;

let refresh;

function show() {
  clearTimeout(refresh);
  refresh = setTimeout(show, IDLE_REFRESH_MS);
  const state = current();
  const screen = state.calibration;
  const flying = !screen || (!state.ending && ["flight", "regions"].includes(screen.exhibit));
  $("flight").hidden = !flying;
  $("calibration").hidden = flying;
  $("leave").hidden = !screen;
  showStatus(state);
  showRegions(state);
  offerPilots(state);
  if (flying) showFlight(state);
  else showCalibration(state);
  if (screen && !state.offline) soundCalibration(screen);
  if (screen && flying) setText($("leave"), screen.actions[0].label);
}

connect({ snapshot: show, video: showVideo, pilots: showPilots, decodes: canDecode });
refresh = setTimeout(show, IDLE_REFRESH_MS);
listenToControls();
listenToCalibration();
listenForSound();
listenToPilots();
$("leave").onclick = () => answer("back", []);
$("fullscreen").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
