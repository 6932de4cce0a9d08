// What the drone is doing, why, and how long until it lands: in words, a shape and a colour.

import { $, inWords, setText } from "./dom.js";
import { fresh, heard } from "./freshness.js";
import { play } from "./sounds.js";

const [LONG_TITLE, LONG_REASON] = [12, 60];
const [LANDED, LANDING] = [0, 3]; // as in gesture_msgs/DroneStatus
const DRAINS_BUDGET = [
  "drone_link",
  "second_publisher",
  "input_fault",
  "poor_contact",
  "band_fit",
  "distracted",
  "attention_unknown",
];
const ICONS = {
  lock: "M11 22h26v19H11zM16 22v-7a8 8 0 0 1 16 0v7",
  tick: "M8 26l11 11 21-24",
  rise: "M24 32V7M14 16l10-10 10 10M8 42h32",
  sink: "M24 6v25M14 22l10 10 10-10M8 42h32",
  pause: "M17 10v28M31 10v28",
  warning: "M24 6L44 41H4zM24 20v8M24 35v.1",
  stop: "M16 5h16l11 11v16L32 43H16L5 32V16zM18 18l12 12M30 18L18 30",
  keys: "M4 12h40v25H4zM13 21h.1M24 21h.1M35 21h.1M16 29h16",
  home: "M5 24L24 7l19 17M11 20v21h26V20",
  eye: "M3 24q21-26 42 0-21 26-42 0zM24 24h.1",
  unplugged: "M4 24h13M31 24h13M17 14v20M31 14v20",
  forward: "M12 22l12-12 12 12M12 38l12-12 12 12",
  backward: "M12 10l12 12 12-12M12 26l12 12 12-12",
  left: "M42 24H7M20 10L6 24l14 14",
  right: "M6 24h35M28 10l14 14-14 14",
  up: "M24 42V7M10 20L24 6l14 14",
  down: "M24 6v35M10 28l14 14 14-14",
  rotate_left: "M9 18a16 16 0 1 1 0 14M7 7v12h12",
  rotate_right: "M39 18a16 16 0 1 0 0 14M41 7v12H29",
};
const STATES = {
  disarmed: ["Disarmed", "idle", "lock"],
  ready: ["Ready", "calm", "tick"],
  taking_off: ["Taking off", "good", "rise"],
  hovering: ["Hovering", "calm", "pause"],
  moving: ["Moving", "good", "forward"],
  manual: ["Manual", "good", "keys"],
  returning: ["Returning", "warn", "home"],
  landing: ["Landing", "warn", "sink"],
  emergency: ["Motors stopped", "danger", "stop"],
};
// What was asked for, where the drone has not been heard to do it.
const ORDERS = {
  taking_off: "Told to take off",
  hovering: "Told to hover",
  moving: "Told to move",
  manual: "Keys not confirmed",
  returning: "Told to return",
  landing: "Told to land",
  emergency: "Told to stop motors",
};

let sounded;

/** The supervisor is the first to go when Heed ends, and the bridge then sees the drone down. */
function withoutSupervisor({ supervisor, drone }) {
  const why = supervisor.reason === "shutdown" ? supervisor.detail : "The supervisor has stopped.";
  if (fresh(drone)?.connected && drone.phase === LANDING)
    return { title: "Landing", why, tone: "warn", icon: "sink" };
  if (drone?.phase === LANDED && (supervisor.reason === "shutdown" || supervisor.state === "landing"))
    return { title: "On the ground", why, tone: "idle", icon: "tick" };
  return { title: "No supervisor", why: "The supervisor has gone silent", tone: "danger", icon: "unplugged" };
}

function describe(state) {
  if (state.ending) {
    const { title, text, tone } = state.ending;
    return { title, why: text, tone, icon: tone === "danger" ? "warning" : "tick" };
  }
  if (state.offline) {
    const why = "This page has lost Heed. Its keys and buttons do nothing.";
    return { title: "No connection", why, tone: "danger", icon: "unplugged" };
  }
  if (state.calibration?.exhibit === "regions") {
    const { title, text, kicker, tone, seconds } = state.calibration;
    return {
      title,
      why: kicker ? `${kicker}. ${text}` : text,
      tone: tone === "good" ? "calm" : "idle",
      icon: "eye",
      seconds,
      until: "Within",
      silent: true,
    };
  }
  const supervisor = fresh(state.supervisor);
  if (!state.supervisor)
    return { title: "Starting", why: "Waiting for the supervisor", tone: "idle", icon: "unplugged" };
  if (!supervisor) return withoutSupervisor(state);

  const [title, tone, icon] = STATES[supervisor.state] ?? [inWords(supervisor.state), "idle", "pause"];
  const look = { title, tone, icon, why: supervisor.forming ? "Waiting for a command." : supervisor.detail };
  if (supervisor.state === "moving" && supervisor.command in ICONS)
    Object.assign(look, { title: inWords(supervisor.command), icon: supervisor.command });
  if (["hovering", "returning"].includes(supervisor.state)) {
    if (DRAINS_BUDGET.includes(supervisor.reason))
      Object.assign(look, { tone: "warn", icon: "warning", seconds: supervisor.hover_budget });
    if (supervisor.reason === "asking_with_closed_eyes")
      Object.assign(look, { icon: "eye", seconds: supervisor.hover_budget });
  }
  const drone = heard(state);
  if (supervisor.state === "emergency" && drone && drone.phase !== LANDED)
    return { ...look, title: ORDERS.emergency, why: "The drone has not confirmed it yet." };
  if (supervisor.state in ORDERS && !drone) {
    const alarm = supervisor.state === "emergency" ? "danger" : "warn";
    return { ...look, title: ORDERS[supervisor.state], tone: alarm, icon: "unplugged" };
  }
  return look;
}

export function showBanner(state) {
  const { title, why, tone, icon, seconds, until = "Lands in", silent } = describe(state);
  $("banner").dataset.tone = tone;
  $("banner-icon").setAttribute("d", ICONS[icon]);
  setText($("state"), title);
  setText($("why"), why);
  $("state").classList.toggle("long", title.length > LONG_TITLE);
  $("why").classList.toggle("long", why.length > LONG_REASON);
  $("countdown").hidden = seconds == null;
  setText($("until"), until);
  setText($("seconds"), `${Math.ceil(seconds)} s`);
  if (sounded !== title + tone && !silent) play(tone);
  sounded = title + tone;
}
