// The flight's buttons and keys.

import { $, setText } from "./dom.js";
import { fresh } from "./freshness.js";
import { current, send } from "./link.js";
import { objection, refuse, whyNotSteerable } from "./refusals.js";

const REPEAT_MS = 100;
// Movement goes by a key's place, and a button by its letter, whatever the keyboard's layout.
const MOVEMENTS = {
  KeyW: "forward",
  KeyS: "backward",
  KeyA: "left",
  KeyD: "right",
  ArrowUp: "up",
  ArrowDown: "down",
  ArrowLeft: "rotate_left",
  ArrowRight: "rotate_right",
};
const BUTTONS = { m: "arm", t: "takeoff", l: "land", backspace: "emergency" };

const held = new Set();
let armed = false;

const report = () => send({ kind: "keys", subjects: [...held] });

function releaseKeys() {
  if (!held.size) return;
  held.clear();
  report();
}

/** A layout with no Latin letters must still land the drone, so there a key goes by its place. */
function letterOf({ key, code }) {
  return (/[^\P{L}\p{Script=Latin}]/u.test(key) ? code.replace("Key", "") : key).toLowerCase();
}

function onKeyDown(event) {
  // A shortcut can swallow the release of a key that is down.
  if ($("flight").hidden || $("pilots").open || event.ctrlKey || event.metaKey || event.altKey)
    return releaseKeys();
  const [movement, button] = [MOVEMENTS[event.code], BUTTONS[letterOf(event)]];
  if (movement || button) event.preventDefault();
  if (event.repeat) return;
  if (movement) {
    const state = current();
    refuse(objection(state) || whyNotSteerable(state));
    held.add(movement);
    report();
  } else if (button) {
    $(button).click();
  }
}

export function listenToControls() {
  for (const id of Object.values(BUTTONS)) {
    $(id).onclick = () => {
      const state = current();
      refuse(objection(state, id));
      // Landing and stopping are always tried: the page may be wrong about the drone, or the link.
      if (!objection(state, id) || ["land", "emergency"].includes(id))
        send({ kind: "press", name: id === "arm" && armed ? "disarm" : id });
      $(id).blur(); // or a later space bar would press it again
    };
  }
  addEventListener("keydown", onKeyDown);
  addEventListener("keyup", (event) => held.delete(MOVEMENTS[event.code]) && report());
  for (const loss of ["blur", "pagehide", "visibilitychange", "contextmenu"])
    addEventListener(loss, releaseKeys);
  setInterval(() => held.size && report(), REPEAT_MS);
}

export function showControls(state) {
  if (state.offline) releaseKeys();
  const supervisor = fresh(state.supervisor);
  armed = Boolean(supervisor?.armed);
  setText($("arm-label"), armed ? "Disarm" : "Arm");
  $("arm").classList.toggle("idle", !supervisor);
  $("arm").classList.toggle("primary", supervisor?.state === "disarmed" && !supervisor.failed_checks.length);
  // No button is ever disabled, so that each can say why it is refused.
  $("takeoff").classList.toggle("idle", supervisor?.state !== "ready");
  $("takeoff").classList.toggle("primary", supervisor?.state === "ready");
}
