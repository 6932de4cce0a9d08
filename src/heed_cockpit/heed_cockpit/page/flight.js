// The flying view.

import { showBanner } from "./banner.js";
import { showControls } from "./controls.js";
import { $, html, inWords, percent, redraw, setMeter, setText } from "./dom.js";
import { drawing } from "./drawings.js";
import { fresh, markStale } from "./freshness.js";
import { showHead } from "./head.js";
import { showPath } from "./path.js";
import { showTraces } from "./traces.js";
import { showVideoAge } from "./video.js";

const REPLY_SHOWN_S = 6;
const CHECKS = {
  drone_link: "No link to the drone",
  airborne: "The drone is not on the ground",
  battery: "The drone's battery is low",
  streams: "A signal is missing",
  clocks: "The clocks disagree",
  contact: "Poor electrode contact",
  attention: "You are not attentive yet",
  band_fit: "The armband needs a refit",
  poor_profile: "The profile is too poor to fly",
  simulated_profile: "The profile is the simulated pilot's",
  guardian: "The guardian is not running",
  publishers: "A stray node is publishing",
  replay: "The signals are not live",
};

function inCheckWords(check, distraction) {
  // To the supervisor, a baseline that is still being taken is a missing signal.
  if (check === "streams" && distraction?.sign === "no_baseline") return `Attention: ${distraction.fault}`;
  return CHECKS[check] ?? inWords(check);
}

function showGesture({ gesture, supervisor }) {
  markStale($("gesture"), gesture, "No gestures");
  const known = Boolean(gesture && !gesture.fault && gesture.command !== "unknown");
  $("gesture").dataset.tone = gesture?.fault ? "warn" : known ? "plain" : "idle";
  const tilted =
    supervisor?.mode === "tilt" &&
    supervisor.state === "moving" &&
    !["up", "down"].includes(supervisor.command);
  const made = tilted ? `tilt_${supervisor.command}` : gesture?.gesture;
  // A pilot's own gesture has no drawing.
  redraw(
    $("gesture-drawing"),
    known ? made : "",
    (name) => drawing(name) ?? html("b", { class: "query" }, name ? "✓" : "?"),
  );
  setText($("gesture-name"), !gesture ? "" : gesture.fault ? "No signal" : inWords(made));
  setText($("confidence"), known ? percent(gesture.confidence) : "");
  setMeter($("confidence-meter"), known ? gesture.confidence : 0);
}

function showAttention({ distraction, contact, supervisor }) {
  markStale($("attention"), distraction, supervisor?.headset === false ? "No headset" : "No signal");
  showHead($("head"), fresh(contact, 5));
  $("attention").dataset.tone = distraction?.distracted ? "warn" : "good";
  const unknown = distraction?.sign === "no_baseline" ? "Learning" : "Not known";
  const verdict = distraction?.fault ? unknown : distraction?.distracted ? "Distracted" : "Attentive";
  setText($("attention-name"), distraction ? verdict : "");
  setText(
    $("distraction"),
    distraction && !distraction.fault ? `level ${Math.round(100 * distraction.score)}` : "",
  );
  setMeter($("distraction-meter"), distraction?.score);
  setText($("limit"), distraction?.limit ?? "");
  $("limit").hidden = !distraction?.limit;
}

function showTrack({ position }) {
  markStale($("track"), position, "No position");
  if (!position) return;
  setText($("grid"), `${showPath($("path"), position)} m grid`);
  setText($("height"), `${Math.max(0, position.z).toFixed(1)} m up`);
}

function notice(state) {
  const reply = fresh(state.reply, REPLY_SHOWN_S);
  if (reply && !reply.success) return reply.message;
  if (fresh(state.drone)?.problem) return state.drone.problem;
  if (fresh(state.gesture)?.band_fits === false && !state.gesture.fault) {
    return "The armband no longer matches the profile. Land, then run: heed calibrate --refit";
  }
  if (state.supervisor?.mode === "hands_free" && innerHeight < screen.height - 1) {
    return "Go full screen, or the borders are not where your gaze was calibrated";
  }
  return fresh(state.task_change)?.warning ? "Your mind may be turning to another task" : "";
}

export function showFlight(state) {
  showBanner(state);
  showControls(state);
  showVideoAge();
  showGesture(state);
  showAttention(state);
  showTrack(state);
  markStale($("muscles"), state.muscle, "No armband");
  showTraces($("traces"), state.muscle?.traces);

  const supervisor = fresh(state.supervisor);
  const failed = supervisor && !supervisor.armed ? supervisor.failed_checks : [];
  redraw(
    $("checks"),
    failed.map((check) => inCheckWords(check, fresh(state.distraction))),
    (checks) => checks.map((check) => html("li", {}, check)),
  );
  $("tilt-help").hidden = supervisor?.mode !== "tilt";
  setText($("notice"), notice(state));
  $("notice").hidden = !$("notice").textContent;
}
