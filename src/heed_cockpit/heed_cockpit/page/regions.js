// Hands-free flight: four borders that steer, around a centre that switches between modes A and B.

import { $, html, redraw, setText } from "./dom.js";
import { fresh } from "./freshness.js";
import { clickOf } from "./help.js";

const EYE_OPEN = 1;
const LABELS = {
  A: { top: ["▲", "Forward"], bottom: ["▼", "Backward"], left: ["◀", "Left"], right: ["▶", "Right"] },
  B: { top: ["⇑", "Climb"], bottom: ["⇓", "Descend"], left: ["↺", "Turn left"], right: ["↻", "Turn right"] },
};
const CORNER = ["2 s", "Take off / land"];

export function showRegions(state) {
  const shown =
    !$("flight").hidden &&
    !state.ending &&
    (state.supervisor?.mode === "hands_free" || Boolean(state.calibration?.hands_free));
  $("regions").hidden = !shown;
  document.body.classList.toggle("hands-free", shown);
  document.body.classList.toggle("checking", state.calibration?.exhibit === "regions");
  if (!shown) return;

  const supervisor = fresh(state.supervisor);
  const axes = supervisor?.axes in LABELS ? supervisor.axes : "";
  const dwell = Boolean(supervisor) && clickOf(state) === "dwell";
  $("regions").dataset.axes = axes;
  for (const border of $("regions").querySelectorAll("[data-region]")) {
    const name = border.dataset.region;
    border.classList.toggle("chosen", supervisor?.region === name);
    if (name === "corner") border.hidden = !dwell;
    redraw(border, name === "corner" ? CORNER : (LABELS[axes]?.[name] ?? []), (words) =>
      words.map((word) => html("span", {}, word)),
    );
  }

  const gaze = fresh(state.gaze);
  const seen = gaze?.eye === EYE_OPEN && gaze.calibrated && gaze.x !== null && gaze.y !== null;
  setText($("axes"), axes && `Mode ${axes}`);
  setText($("click"), fresh(state.concentration)?.concentrating ? "Concentrating" : "");
  $("gaze").hidden = !seen;
  if (seen) $("gaze").style.translate = `${100 * gaze.x}vw ${100 * gaze.y}vh`;
}
