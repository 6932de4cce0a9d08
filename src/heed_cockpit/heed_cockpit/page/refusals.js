// Why a key or a button did nothing.

import { fresh } from "./freshness.js";

const SHOWN_S = 6;
const PATIENCE_S = 1; // for the supervisor's answer
const DEEDS = {
  arm: "arm",
  disarm: "disarm",
  takeoff: "take off",
  land: "land",
  emergency: "stop the motors",
};
const NOT_STEERABLE = {
  disarmed: "Arm and take off first.",
  ready: "Take off first.",
  taking_off: "Wait until the take-off is over.",
  landing: "The drone is landing.",
  emergency: "The motors were told to stop.",
};

let own;

/** Why the page itself will not pass on a button or, without one, a movement. */
export function objection(state, button) {
  if (state.ending) return "Heed has ended. Start it again in the terminal.";
  if (state.offline) return "The page has lost Heed, so that may not have arrived.";
  if (state.calibration?.exhibit === "regions" && !["land", "emergency"].includes(button))
    return "The drone stays disarmed during the check.";
  return "";
}

/** A movement is sent whatever the page believes, since the page may be wrong. */
export function whyNotSteerable(state) {
  const supervisor = fresh(state.supervisor);
  const why = supervisor ? NOT_STEERABLE[supervisor.state] : "The supervisor is not running.";
  return why ? `Cannot steer. ${why}` : "";
}

export function refuse(message) {
  own = message ? { message, at: performance.now() } : undefined;
}

/** The newest refusal, by the page, the server or the supervisor. */
export function refusal({ reply, late, ending }) {
  const unanswered = reply?.success === null && reply.age > PATIENCE_S;
  const candidates = [
    own && { message: own.message, age: (performance.now() - own.at) / 1000 },
    late && { message: "That came too late to be safe, because the page lags. Try again.", age: late.age },
    reply && {
      message: reply.success === false || unanswered ? `Cannot ${DEEDS[reply.button]}. ${reply.message}` : "",
      age: reply.age,
    },
  ].slice(0, ending ? 1 : undefined);
  const recent = candidates.filter((each) => fresh(each, SHOWN_S));
  return recent.sort((one, other) => one.age - other.age)[0]?.message ?? "";
}
