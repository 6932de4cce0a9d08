// The top bar: what kind of flight this is, and the batteries.

import { $, html, inWords, percent, redraw } from "./dom.js";
import { fresh } from "./freshness.js";

const BATTERIES = { drone_battery: "Drone", armband_battery: "Armband", headset_battery: "Headset" };
const LOW_CHARGE = 0.25;
// The drone reports several times a second, and the other two about once a minute.
const CHARGE_STALE_S = { drone_battery: 5, armband_battery: 180, headset_battery: 180 };

function tags({ calibration, drone, supervisor, offline, ending, rig }) {
  const list = [];
  const simulated = rig?.simulated || calibration?.simulated;
  if (rig?.pilot && !(simulated && rig.pilot === "the simulated pilot")) list.push([rig.pilot, "plain"]);
  if (simulated) list.push(["SIMULATED PILOT", "calm"]);
  if (rig?.replay) list.push(["REPLAY", "calm"]);
  if ($("flight").hidden) {
    if (!calibration.headset) list.push(["NO HEADSET", "warn"]);
    if (offline && !ending) list.push(["NO CONNECTION", "danger"]);
    return list;
  }
  if (!drone && !ending) list.push(["NO DRONE YET", "idle"]);
  if (drone) list.push(drone.real ? ["REAL DRONE", "danger"] : ["SIMULATION", "calm"]);
  if (drone && !offline && !fresh(drone)?.connected) list.push(["NO LINK", "warn"]);
  if (supervisor && !supervisor.headset) list.push(["NO HEADSET", "warn"]);
  if (supervisor) list.push([`${inWords(supervisor.mode).replace(" ", "-")} mode`, "idle"]);
  return list;
}

function charges(state) {
  return Object.entries(BATTERIES)
    .filter(([name]) => state[name] && !state.ending)
    .map(([name, label]) => {
      const share = state.offline ? null : fresh(state[name], CHARGE_STALE_S[name])?.percentage;
      if (share == null) return [label, "?", "idle"];
      return share <= LOW_CHARGE
        ? [label, `${percent(share)} low`, "danger"]
        : [label, percent(share), "plain"];
    });
}

export function showStatus(state) {
  redraw($("tags"), tags(state), (list) =>
    list.map(([text, tone]) => html("li", { "data-tone": tone }, text)),
  );
  redraw($("batteries"), charges(state), (list) =>
    list.map(([label, charge, tone]) => html("li", { "data-tone": tone }, label, html("b", {}, charge))),
  );
}
