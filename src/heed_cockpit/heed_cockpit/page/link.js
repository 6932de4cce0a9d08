// The socket to the cockpit node. The server sends a snapshot only after `next`.

const SILENT_MS = 1500;
const RETRY_MS = 1000;
const GOING_AWAY = 1001;

let socket;
let newest = { now: 0 };
let arrival = -Infinity;

export function connect(handlers) {
  socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
  socket.binaryType = "arraybuffer";
  const ask = () => send({ kind: "next", video: !document.hidden, decodes: handlers.decodes() });
  socket.onopen = ask;
  document.onvisibilitychange = ask;
  // A server that says goodbye will not be back: the next run has another address.
  socket.onclose = ({ code }) =>
    code === GOING_AWAY || newest.last || setTimeout(connect, RETRY_MS, handlers);
  socket.onmessage = ({ data }) => {
    if (data instanceof ArrayBuffer) return handlers.video(new Uint8Array(data));
    const message = JSON.parse(data);
    if (message.pilots) return handlers.pilots(message.pilots);
    newest = message;
    arrival = performance.now();
    if (newest.last) socket.close();
    else ask();
    handlers.snapshot();
  };
}

export function send(request) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ ...request, seen: newest.now }));
}

/** The newest snapshot, with every reading as old as it is by now. */
export function current() {
  if (newest.ending) return { ...newest, offline: true };
  const silence = performance.now() - arrival;
  const state = { ...newest, offline: silence > SILENT_MS || socket.readyState !== WebSocket.OPEN };
  for (const [name, reading] of Object.entries(newest)) {
    if (reading?.age !== undefined) state[name] = { ...reading, age: reading.age + silence / 1000 };
  }
  return state;
}
