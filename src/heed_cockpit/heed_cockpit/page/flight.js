// The flying view.

import { showBanner } from "./banner.js";
import { showControls } from "./controls.js";
import { $, html, inWords, percent, redraw, setMeter, setText } from "./dom.js";
import { drawing } from "./drawings.js";
import { fresh, markStale } from "./freshness.js";
import { showHead } from "./head.js";
import { help } from "./help.js";
import { showPath } from "./path.js";
import { showPractice } from "./practice.js";
import { refusal } from "./refusals.js";
import { showTraces } from "./traces.js";
import { showPictureAge } from "./video.js";

const POSES = { hover: "At rest", relax: "Arm down" };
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
  if (check === "attention" && distraction && !distraction.judged) return "The headset cannot tell yet";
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
  const made = tilted ? `tilt_${supervisor.command}` : gesture?.gesture.replace(/^to_(hover|relax)$/, "$1");
  const forming = gesture?.forming && !gesture.fault;
  // A pilot's own gesture has no drawing.
  redraw(
    $("gesture-drawing"),
    known ? made : forming ? "hover" : "",
    (name) => drawing(name) ?? html("b", { class: "query" }, name ? "✓" : "?"),
  );
  const name = known ? (POSES[made] ?? inWords(made)) : forming ? "…" : "Not a command";
  setText($("gesture-name"), !gesture ? "" : gesture.fault ? "No signal" : name);
  setText($("confidence"), known ? percent(gesture.confidence) : "");
  setMeter($("confidence-meter"), known ? gesture.confidence : 0);
}

function showAttention({ distraction, contact, supervisor }) {
  markStale($("attention"), distraction, supervisor?.headset === false ? "No headset" : "No signal");
  showHead($("head"), fresh(contact, 5));
  const judged = distraction?.judged;
  $("attention").dataset.tone = !judged ? "idle" : distraction.distracted ? "warn" : "good";
  const unknown = distraction?.sign === "no_baseline" ? "Learning" : "Not known";
  const verdict = !judged ? unknown : distraction.distracted ? "Distracted" : "Attentive";
  setText($("attention-name"), distraction ? verdict : "");
  setText($("distraction"), judged ? `level ${Math.round(100 * distraction.score)}` : "");
  setMeter($("distraction-meter"), judged ? distraction.score : 0);
  setText($("limit"), distraction?.limit ?? "");
  $("limit").hidden = !distraction?.limit;
}

function showTrack({ position, ending }) {
  markStale($("track"), ending && position ? { age: 0 } : position, "No position");
  const height = fresh(position) && !ending ? `${Math.max(0, position.z).toFixed(1)} m up` : "";
  setText($("height"), height);
  setText($("altitude"), height);
  if (position) setText($("grid"), `${showPath($("path"), position)} m grid`);
}

function notice(state) {
  if (state.ending) return "";
  if (fresh(state.drone)?.problem) return state.drone.problem;
  if (fresh(state.gesture)?.band_fits === false && !state.gesture.fault) {
    return state.rig.replay
      ? "The recorded armband does not sit as it did for this profile."
      : "The armband no longer matches the profile. Land, then run: heed calibrate --refit";
  }
  if (state.supervisor?.mode === "hands_free" && !state.rig.simulated && innerHeight < screen.height - 1) {
    return "Go full screen, or the borders are not where your gaze was calibrated";
  }
  return fresh(state.task_change)?.warning ? "Your mind may be turning to another task" : "";
}

function showSummary({ ending, rig }) {
  const recording = rig.recording
    ? [`Recorded in ${rig.recording}`, "To see what happened and why, run heed report on it."]
    : ["It was not recorded. --record DIR keeps a flight."];
  redraw($("summary"), [ending.lines, recording], (groups) =>
    groups.map((lines) => html("ul", {}, ...lines.map((line) => html("li", {}, line)))),
  );
}

export function showFlight(state) {
  $("flight").classList.toggle("ended", Boolean(state.ending));
  showBanner(state);
  showPractice(state);
  showTrack(state);
  showControls(state);
  setText($("notice"), refusal(state) || notice(state));
  if (state.ending) {
    delete $("camera").dataset.stale;
    return showSummary(state);
  }
  showPictureAge($("camera"), $("video"), "No video");
  showGesture(state);
  showAttention(state);
  markStale($("muscles"), state.muscle, "No armband");
  showTraces($("traces"), state.muscle?.traces);

  const supervisor = fresh(state.supervisor);
  const failed = supervisor && !supervisor.armed ? supervisor.failed_checks : [];
  redraw(
    $("checks"),
    failed.map((check) => inCheckWords(check, fresh(state.distraction))),
    (checks) => checks.map((check) => html("li", {}, check)),
  );
  setText($("help"), help(state));
}
