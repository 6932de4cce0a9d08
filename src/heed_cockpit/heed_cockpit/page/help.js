// How each mode is flown, in a line.

const GESTURES = "Hold a gesture to move, and let go to hover.";
const TILT = "With a loose hand: tip to go forward or back, roll to go sideways, swing to turn.";
const CLIMB = "Gestures climb and descend.";
const TOGGLE = "Your take-off gesture also lands.";
const GAZE = "Look at a border to move, and at the centre to hover.";
const CLICKS = {
  concentration:
    "Concentrate on the centre to switch mode. Close your eyes and concentrate to take off or land.",
  dwell: "Rest your gaze for 2 s on the very middle to switch mode, or on the corner to take off or land.",
};

/** The concentration detector runs only for a pilot who clicks with it. */
export const clickOf = (state) => (state.concentration ? "concentration" : "dwell");

export function help(state) {
  const mode = state.supervisor?.mode;
  if (!mode || state.rig?.replay || state.calibration?.exhibit === "regions") return "";
  if (mode === "hands_free") return `${GAZE} ${CLICKS[clickOf(state)]}`;
  return `${mode === "tilt" ? `${TILT} ${CLIMB}` : GESTURES} ${TOGGLE}`;
}
