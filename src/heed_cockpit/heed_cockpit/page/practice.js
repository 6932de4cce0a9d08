// The practice course, which takes the camera's place. The server offers it only with the simulator.

import { $, colour, html, redraw, setText } from "./dom.js";
import { fresh, markStale } from "./freshness.js";
import { send } from "./link.js";
import { showPath } from "./path.js";
import { play } from "./sounds.js";

let sounded;

/** The course ends at its start, so one ring serves for both. */
function rings({ course, next }) {
  return course.targets.map((centre, index) => {
    const number = index + 1;
    const isStart = number === course.targets.length && next <= 1;
    const isNext = number === next || (isStart && !next);
    const tint = colour(isNext ? "yellow" : number < next ? "green" : "muted");
    return { centre, radius: course.radius, label: isStart ? "Start" : `${number}`, tint, bold: isNext };
  });
}

function sound({ runs, next }) {
  if (sounded && next && runs > sounded.runs) play("done");
  else if (sounded && next > Math.max(1, sounded.next)) play("go");
  sounded = { runs, next };
}

export function showPractice({ practice, true_position: position, ending, calibration }) {
  const offered = Boolean(practice) && !ending && calibration?.exhibit !== "regions";
  const open = offered && practice.open;
  $("practise").hidden = !offered;
  $("practise").onclick = () => {
    send({ kind: "answer", name: "course", subjects: open ? [] : ["open"] });
    $("practise").blur();
  };
  setText($("practise-label"), open ? "Leave course" : "Practice course");
  $("flight").classList.toggle("practising", open);
  if (!open) return;

  markStale($("course"), position, "No position");
  if (position) showPath($("course-map"), position, rings(practice));
  setText($("goal"), practice.goal);
  setText($("directions"), fresh(position) ? practice.directions : "");
  setText($("lap-time"), practice.next ? `${practice.seconds.toFixed(0)} s` : "");
  setText($("course-height"), fresh(position) ? `${position.z.toFixed(1)} m up` : "");
  const [outcome, measures] = practice.result;
  setText($("outcome"), outcome ?? "");
  setText($("measures"), measures ?? "Fly through the rings in order. The clock starts as you leave the start.");
  redraw($("standings"), practice.standings, (lines) => lines.map((line) => html("li", {}, line)));
  setText($("unkept"), practice.problem);
  sound(practice);
}
