// The pilots who share this rig, as `heed pilots` lists them.

import { $, html, percent, setText } from "./dom.js";
import { fresh } from "./freshness.js";
import { send } from "./link.js";

const change = (name, ...subjects) => send({ kind: "pilots", name, subjects });

function button(label, onclick) {
  return Object.assign(html("button", { class: "quiet", type: "button" }, label), { onclick });
}

function askForName(cell, name) {
  const field = html("input", { value: name, maxlength: 40, "aria-label": "New name" });
  const form = html("form", {}, field, html("button", { class: "quiet" }, "Save"));
  form.onsubmit = (event) => {
    event.preventDefault();
    change("rename", name, field.value);
  };
  cell.replaceChildren(form);
  field.select();
}

function row({ name, modes, scores, calibrated, notes, practice, default: isDefault }) {
  const who = html(
    "th",
    { scope: "row" },
    html("bdi", {}, name),
    isDefault ? html("small", {}, "default") : "",
  );
  const said = [...Object.entries(scores).map(([words, share]) => `${percent(share)} ${words}`), ...notes];
  const address = `export?${new URLSearchParams({ pilot: name })}`;
  const actions = [
    ...(calibrated && !isDefault ? [button("Choose", () => change("choose", name))] : []),
    button("Rename", () => askForName(who, name)),
    ...(calibrated ? [html("a", { href: address, download: `${name}.zip` }, "Export")] : []),
    button("Remove", () => change("remove", name)),
  ];
  const cells = [
    [modes.join(", ")],
    said.map((text) => html("p", {}, text)),
    practice.map((text) => html("p", {}, text)),
    [calibrated],
    [html("div", {}, ...actions)],
  ];
  return html("tr", {}, who, ...cells.map((content) => html("td", {}, ...content)));
}

function removedRow(name) {
  const restore = html(
    "div",
    {},
    button("Restore", () => change("restore", name)),
  );
  const cells = [html("td", { colspan: 4 }, "removed"), html("td", {}, restore)];
  return html("tr", { class: "removed" }, html("th", { scope: "row" }, html("bdi", {}, name)), ...cells);
}

export function showPilots({ entries, removed, said, failed }) {
  $("roster").replaceChildren(...entries.map(row), ...removed.map(removedRow));
  const usual = entries.length
    ? "The default pilot flies when heed fly names nobody."
    : "No pilot has a profile yet. Run: heed calibrate NAME";
  setText($("pilots-said"), said || usual);
  $("pilots-said").dataset.tone = failed ? "warn" : said ? "good" : "idle";
}

/** The list takes the keyboard and hides the view, so it is never there in flight or among cues. */
export function offerPilots(state) {
  const supervisor = fresh(state.supervisor);
  const flying = supervisor && (supervisor.armed || supervisor.state !== "disarmed");
  const barred = Boolean(state.offline || flying || state.calibration?.seconds != null);
  $("open-pilots").hidden = barred;
  if (barred && $("pilots").open) $("pilots").close();
}

export function listenToPilots() {
  $("open-pilots").onclick = () => {
    change("list");
    $("pilots").showModal();
  };
  $("close-pilots").onclick = () => $("pilots").close();
}
