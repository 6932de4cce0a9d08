// The socket to the cockpit node. The server sends a snapshot only after `next`.

const SILENT_MS = 1500;
const RETRY_MS = 1000;
const GOING_AWAY = 1001;

let socket;
let newest = { now: 0 };
let arrival = -Infinity;

export function connect(onSnapshot, onPicture) {
  socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
  const ask = () => send({ kind: "next", video: !document.hidden });
  socket.onopen = ask;
  // A server that says goodbye will not be back: the next run has another address.
  socket.onclose = ({ code }) => code === GOING_AWAY || setTimeout(connect, RETRY_MS, onSnapshot, onPicture);
  socket.onmessage = ({ data }) => {
    if (data instanceof Blob) return onPicture(data);
    newest = JSON.parse(data);
    arrival = performance.now();
    ask();
    onSnapshot();
  };
}

export function send(request) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ ...request, seen: newest.now }));
}

/** The newest snapshot, with every reading as old as it is by now. */
export function current() {
  const silence = performance.now() - arrival;
  const state = { ...newest, offline: silence > SILENT_MS || socket.readyState !== WebSocket.OPEN };
  for (const [name, reading] of Object.entries(newest)) {
    if (reading?.age !== undefined) state[name] = { ...reading, age: reading.age + silence / 1000 };
  }
  return state;
}
