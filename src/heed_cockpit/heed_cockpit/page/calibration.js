// The calibration view. Python decides what it says; this only draws it.

import { $, html, inWords, redraw, setMeter, setText } from "./dom.js";
import { fresh, markStale } from "./freshness.js";
import { showHead } from "./head.js";
import { send } from "./link.js";
import { picture } from "./scenes.js";
import { blare, play } from "./sounds.js";
import { showTraces } from "./traces.js";
import { showPictureAge } from "./video.js";

let sounded;

export function answer(name, subjects) {
  send({ kind: "answer", name, subjects });
}

function actionButton({ name, label, subjects }, index) {
  const button = html("button", index || name === "quit" ? {} : { class: "primary" }, label);
  if (!index && name !== "quit") button.append(html("kbd", {}, "Space"));
  button.onclick = () => answer(name, subjects);
  return button;
}

function tile({ name, title, caption, tone, action }) {
  const art = html("div", { class: "figure" }, picture(name) ?? "");
  const node = html(
    action ? "button" : "div",
    { class: "tile", "data-tone": tone },
    art,
    html("b", {}, title),
    html("span", {}, caption),
  );
  if (action) node.onclick = () => answer(action, [name]);
  return node;
}

function fitPanels({ headset, hands_free }) {
  const panel = (id, title, figure) => html("section", { id, class: "panel" }, html("h3", {}, title), figure);
  return [
    hands_free
      ? panel("fit-eye", "Eye", html("canvas", { id: "eye", class: "figure" }))
      : panel("fit-muscles", "Muscles", html("canvas", { class: "figure" })),
    ...(headset ? [panel("fit-contact", "Contact", html("div", { class: "figure" }))] : []),
  ];
}

function exhibit({ exhibit: name, tiles, ...rig }) {
  if (name === "fit") return fitPanels(rig);
  if (name === "tiles")
    return html("div", { class: `tiles ${tiles.length > 6 ? "many" : "few"}` }, ...tiles.map(tile));
  return html(
    "div",
    { class: "panel" },
    html("div", { class: "figure" }, picture(name, { moving: true }) ?? ""),
  );
}

function showFit(state) {
  if ($("fit-eye")) showPictureAge($("fit-eye"), $("eye"), "No picture");
  if ($("fit-muscles")) {
    markStale($("fit-muscles"), state.muscle, "No armband");
    showTraces($("fit-muscles").lastChild, state.muscle?.traces);
  }
  if ($("fit-contact")) {
    markStale($("fit-contact"), state.contact, "No headset");
    showHead($("fit-contact").lastChild, fresh(state.contact));
  }
}

export function soundCalibration({ sound, kicker, title, target }) {
  const screen = JSON.stringify([sound, kicker, title, target]);
  if (sound === "noise") blare();
  else if (sound && screen !== sounded) play(sound);
  sounded = screen;
}

function farewell({ calibration: screen, ending }) {
  const lost = "The calibration cannot be reached. Every finished take is saved, and the terminal says more.";
  return {
    ...screen,
    kicker: "",
    title: ending?.title ?? "No connection",
    text: ending ? "" : lost,
    tone: "idle",
    exhibit: "training",
    target: null,
    findings: (ending?.lines ?? []).map((text) => ({ text, tone: "plain" })),
    actions: [],
    seconds: null,
    share: null,
    footnote: "",
  };
}

export function showCalibration(state) {
  const screen = state.offline ? farewell(state) : state.calibration;
  const { stage, stages, tiles, headset, hands_free, target } = screen;
  const view = $("calibration");
  view.dataset.tone = screen.tone;
  view.classList.toggle("cueing", screen.seconds !== null);
  view.classList.toggle("aiming", target !== null);

  redraw($("stages"), { stage, stages }, () =>
    stages.map((name, index) => {
      const done = index < stages.indexOf(stage);
      return html(
        "li",
        name === stage ? { "aria-current": "step" } : {},
        html("b", {}, done ? "✓" : `${index + 1}`),
        inWords(name),
      );
    }),
  );
  redraw($("exhibit"), { exhibit: screen.exhibit, tiles, headset, hands_free }, exhibit);
  showFit(state);
  for (const part of ["kicker", "title", "text", "footnote"]) setText($(part), screen[part]);
  redraw($("findings"), screen.findings, (all) =>
    all.map(({ text, tone }) => html("li", { "data-tone": tone }, text)),
  );
  redraw($("actions"), screen.actions, (all) => all.map(actionButton));

  $("timer").hidden = screen.share === null;
  setText(
    $("count"),
    screen.seconds === null ? `${Math.round(100 * screen.share)}%` : `${Math.ceil(screen.seconds)}`,
  );
  setMeter($("timer-meter"), screen.share);
  $("target").hidden = !target;
  if (target) Object.assign($("target").style, { left: `${100 * target[0]}vw`, top: `${100 * target[1]}vh` });
}

export function listenToCalibration() {
  addEventListener("keydown", (event) => {
    if (event.code !== "Space" || $("calibration").hidden || $("pilots").open) return;
    if (event.target.matches("button:focus-visible")) return;
    event.preventDefault();
    if (!event.repeat) $("actions").querySelector(".primary")?.click();
  });
  // A button that kept the focus after a click would take the space bar.
  addEventListener("pointerup", () => $("pilots").open || document.activeElement?.blur());
}
