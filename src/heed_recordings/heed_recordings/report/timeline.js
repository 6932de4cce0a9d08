// Draws the lanes that lanes.py describes. A recording's text only ever becomes textContent or canvas text.
"use strict";

const TOP = 254; // bytes, as in binning.py
const BLANK = 255;
const SPAN_ROW = 22; // pixels
const SHORTEST_VIEW_S = 1;
const TICKS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600];
// Where spans share a pixel, the later tone shows.
const TONES = ["quiet", "calm", "move", "phase", "held", "fault"];

const data = JSON.parse(document.getElementById("data").textContent);
const duration = Math.max(data.duration, 0.001);
const board = document.getElementById("lanes");
const axis = { kind: "axis", title: "min:s" };
const lanes = [axis, ...data.groups.flatMap((group) => group.lanes)];
const view = { start: 0, length: duration };

function add(parent, name, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(name), properties));
}

function colour(name) {
  return getComputedStyle(board).getPropertyValue(`--${name}`);
}

function clock(seconds, digits) {
  const rounded = Number(seconds.toFixed(digits));
  return `${Math.floor(rounded / 60)}:${(rounded % 60).toFixed(digits).padStart(digits ? 3 + digits : 2, "0")}`;
}

function heightOf(lane) {
  if (lane.kind === "axis") return 20;
  if (lane.kind === "spans") return SPAN_ROW * lane.rows;
  if (lane.kind === "picture") return 126;
  const count = lane.names.length;
  return count * (count === 1 ? 44 : count <= 4 ? 22 : count <= 40 ? 14 : 10);
}

function build(lane) {
  const row = add(board, "div", { className: `lane ${lane.kind}` });
  const title = add(row, "div", { textContent: lane.title });
  if (lane.caption) add(title, "small", { textContent: lane.caption });
  const names = add(row, "div", { className: "names" });
  if (lane.names?.length > 1) lane.names.forEach((name) => add(names, "span", { textContent: name }));
  lane.canvas = add(row, "canvas", { role: "img", ariaLabel: lane.title });
  lane.canvas.style.height = names.style.height = `${heightOf(lane)}px`;
  if (lane.data) lane.bytes = Uint8Array.from(atob(lane.data), (letter) => letter.charCodeAt(0));
}

function ticks(width) {
  const step = TICKS_S.find((seconds) => (seconds / view.length) * width >= 70) ?? TICKS_S.at(-1);
  const found = [];
  for (let index = Math.ceil(view.start / step); index * step <= view.start + view.length; index++) {
    found.push({ x: ((index * step - view.start) / view.length) * width, text: clock(index * step, step < 1 ? 1 : 0) });
  }
  return found;
}

// Calls back with each column of pixels and the bins that it covers.
function eachColumn(width, bins, visit) {
  const binAt = (x) => ((view.start + (x / width) * view.length) / duration) * bins;
  for (let x = 0; x < width; x++) {
    const first = Math.min(Math.floor(binAt(x)), bins - 1);
    visit(x, first, Math.min(Math.max(Math.floor(binAt(x + 1)), first + 1), bins));
  }
}

// "moving: rotate left" shrinks to "rotate left" and then to "rot…".
function fitting(pen, words, room) {
  const fits = (text) => pen.measureText(text).width <= room;
  const [name, cause = name] = words.split(": ");
  const gist = cause === "commanded" ? name : cause;
  const stubs = [12, 8, 6, 4, 3].filter((count) => count < gist.length).map((count) => `${gist.slice(0, count)}…`);
  return [words, gist, ...stubs].find(fits) ?? "";
}

const painters = {
  axis(pen, _lane, width, height) {
    pen.fillStyle = colour("muted");
    for (const tick of ticks(width)) {
      if (tick.x + pen.measureText(tick.text).width + 4 < width) pen.fillText(tick.text, tick.x + 4, height / 2);
    }
  },

  spans(pen, lane, width) {
    const scale = width / view.length;
    const onTone = colour("on-tone");
    for (const tone of TONES) {
      const fill = colour(tone);
      for (const [start, length, row, look] of lane.spans) {
        if (lane.looks[look][1] !== tone || start + length < view.start || start > view.start + view.length) continue;
        const left = Math.max((start - view.start) * scale, 0);
        const room = Math.min((start + length - view.start) * scale, width) - left;
        pen.fillStyle = fill;
        pen.fillRect(left, row * SPAN_ROW + 1, Math.max(room - (room > 4 ? 1 : 0), 1), SPAN_ROW - 2);
        if (room < 18) continue;
        pen.fillStyle = onTone;
        pen.fillText(fitting(pen, lane.looks[look][0], room - 4), left + 2, (row + 0.5) * SPAN_ROW);
      }
    }
  },

  // The bytes are every bin's lowest values, a channel after another, then their highest.
  traces(pen, lane, width, height) {
    const count = lane.names.length;
    const half = lane.bytes.length / 2;
    const band = height / count;
    pen.fillStyle = colour("ink");
    for (let channel = 0; channel < count; channel++) {
      const level = (byte) => (channel + 1) * band - 1 - (byte / TOP) * (band - 2);
      eachColumn(width, half / count, (x, first, last) => {
        let [low, high] = [BLANK, 0];
        for (let at = first * count + channel; at < last * count; at += count) {
          if (lane.bytes[at] === BLANK) continue;
          [low, high] = [Math.min(low, lane.bytes[at]), Math.max(high, lane.bytes[half + at])];
        }
        if (low === BLANK) return;
        pen.fillRect(x, level(high) - 0.5, 1, level(low) - level(high) + 1);
        if (lane.zero === undefined) return;
        pen.globalAlpha = 0.18;
        pen.fillRect(x, level(lane.zero * TOP), 1, level((low + high) / 2) - level(lane.zero * TOP));
        pen.globalAlpha = 1;
      });
    }
  },

  picture(pen, lane, width, height) {
    const bins = lane.bytes.length / lane.rows;
    const image = new ImageData(width, lane.rows);
    for (let row = 0; row < lane.rows; row++) {
      eachColumn(width, bins, (x, first, last) => {
        const bytes = lane.bytes.subarray(row * bins + first, row * bins + last).filter((byte) => byte !== BLANK);
        if (!bytes.length) return;
        const score = (2 * bytes.reduce((sum, byte) => sum + byte, 0)) / bytes.length / TOP - 1;
        const hue = score > 0 ? [200, 30, 30] : [20, 90, 200];
        image.data.set([...hue.map((part) => 245 + (part - 245) * Math.abs(score)), 255], 4 * (row * width + x));
      });
    }
    const sheet = Object.assign(document.createElement("canvas"), { width, height: lane.rows });
    sheet.getContext("2d").putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(sheet, 0, 0, width, height);
  },
};

function draw() {
  const width = Math.max(axis.canvas.clientWidth, 1);
  for (const lane of lanes) {
    const height = heightOf(lane);
    Object.assign(lane.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = lane.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: `11px ${getComputedStyle(board).fontFamily}`, textBaseline: "middle" });
    pen.fillStyle = colour("line");
    for (const tick of ticks(width)) pen.fillRect(Math.round(tick.x), 0, 1, height);
    painters[lane.kind](pen, lane, width, height);
  }
  board.ariaLabel = `Timeline from ${clock(view.start, 1)} to ${clock(view.start + view.length, 1)}`;
}

function show(middle, length) {
  view.length = Math.min(Math.max(length, SHORTEST_VIEW_S), duration);
  view.start = Math.min(Math.max(middle - view.length / 2, 0), duration - view.length);
  draw();
}

function followLink(hash) {
  const [, start, end] = (hash.match(/^#t=(\d+\.?\d*),(\d+\.?\d*)$/) ?? []).map(Number);
  if (start === undefined) return;
  show((start + end) / 2, Math.max(1.5 * (end - start), end - start + 6));
  document.getElementById("timeline").scrollIntoView();
}

function timeAt(event) {
  const box = axis.canvas.getBoundingClientRect();
  return view.start + Math.min(Math.max((event.clientX - box.left) / box.width, 0), 1) * view.length;
}

function point(event) {
  const time = timeAt(event);
  const xs = [time, dragStart ?? time].map((each) => ((each - view.start) / view.length) * axis.canvas.clientWidth);
  cursor.style.left = `${board.clientWidth - axis.canvas.clientWidth + Math.min(...xs)}px`;
  cursor.style.width = `${Math.abs(xs[0] - xs[1])}px`;
  reading.replaceChildren();
  add(reading, "b", { textContent: clock(time, 2) });
  for (const lane of lanes) {
    for (const [, , , look] of lane.spans?.filter(([start, length]) => start <= time && time < start + length) ?? []) {
      const [words, tone, note] = lane.looks[look];
      add(reading, "div", { className: `key ${tone}`, textContent: `${lane.title} · ${words}` });
      if (note) add(reading, "div", { className: "note", textContent: note });
    }
  }
  cursor.hidden = reading.hidden = false;
  const fits = event.clientX + reading.offsetWidth + 32 < innerWidth;
  reading.style.left = `${Math.max(fits ? event.clientX + 16 : event.clientX - reading.offsetWidth - 16, 0)}px`;
  reading.style.top = `${Math.min(event.clientY + 16, innerHeight - reading.offsetHeight - 8)}px`;
}

build(axis);
for (const group of data.groups) {
  add(board, "h3", { textContent: group.title });
  group.lanes.forEach(build);
}
const cursor = add(board, "div", { id: "cursor", hidden: true });
const reading = add(document.body, "div", { id: "reading", hidden: true });
let dragStart;

const move = (shift, zoom) => () => show(view.start + (0.5 + shift) * view.length, zoom * view.length);
const actions = { earlier: move(-0.5, 1), later: move(0.5, 1), in: move(0, 0.5), out: move(0, 2), whole: () => show(0, duration) };
const keys = { ArrowLeft: "earlier", ArrowRight: "later", "+": "in", "=": "in", "-": "out", 0: "whole" };
for (const [name, action] of Object.entries(actions)) document.getElementById(name).onclick = action;
board.onkeydown = (event) => void (event.ctrlKey || event.metaKey || event.altKey || actions[keys[event.key]]?.());
board.ondblclick = actions.whole;
board.onpointermove = point;
board.onpointerdown = (event) => {
  if (event.button) return;
  dragStart = timeAt(event);
  board.setPointerCapture(event.pointerId);
};
board.onpointerup = (event) => {
  const length = Math.abs(timeAt(event) - dragStart);
  if (length > view.length / 200) show((timeAt(event) + dragStart) / 2, length);
  dragStart = undefined;
  point(event);
};
board.onpointerleave = () => {
  dragStart = undefined;
  cursor.hidden = reading.hidden = true;
};
// A second click on the same link changes no hash.
document.addEventListener("click", (event) => followLink(event.target.closest("a")?.hash ?? ""));
addEventListener("hashchange", () => followLink(location.hash));
addEventListener("resize", draw);
for (const query of ["(prefers-color-scheme: dark)", "print"]) matchMedia(query).addEventListener("change", draw);
draw();
followLink(location.hash);
