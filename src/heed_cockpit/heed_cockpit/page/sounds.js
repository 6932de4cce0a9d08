// Short tunes, for a pilot whose eyes are on the drone, or closed.

import { $, setText } from "./dom.js";

const NOTE_S = 0.11;
const TUNES = {
  idle: [392],
  calm: [587],
  good: [587, 880],
  warn: [660, 440, 660, 440],
  danger: [988, 330, 988, 330, 988, 330],
  go: [880],
  done: [523, 659, 784, 1047],
};

let audio;
let muted = false;

function note(pitch, start, length, shape) {
  const gain = new GainNode(audio, { gain: 0 });
  gain.gain.setTargetAtTime(0.15, start, 0.005).setTargetAtTime(0, start + 0.7 * length, 0.015);
  const oscillator = new OscillatorNode(audio, { frequency: pitch, type: shape });
  oscillator.connect(gain).connect(audio.destination);
  oscillator.start(start);
  oscillator.stop(start + length + 0.05);
}

export function play(tune) {
  if (!audio || muted) return;
  TUNES[tune].forEach((pitch, index) => note(pitch, audio.currentTime + index * NOTE_S, NOTE_S, "triangle"));
}

/** One blare of a noise that is hard to ignore. */
export function blare() {
  if (audio && !muted)
    note(200 + 1400 * Math.random() ** 2, audio.currentTime, 0.05 + Math.random() / 5, "sawtooth");
}

export function listenForSound() {
  // Browsers allow sound only after a click or a key.
  const wake = (event) => {
    if (audio && event.target === $("sound") && event.type === "click") muted = !muted;
    if (navigator.userActivation?.hasBeenActive === false) return;
    audio ??= new AudioContext();
    setText($("sound"), muted ? "Turn sound on" : "Turn sound off");
  };
  addEventListener("click", wake);
  addEventListener("keyup", (event) => event.target !== $("sound") && wake(event));
}
