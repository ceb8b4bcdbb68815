// Loaded into the service while the demo fills it, so that the history spans days. Each request
// names the time at which it is to be recorded.
const { subscribe } = require('node:diagnostics_channel');

const TrueDate = Date;
let shift = 0;
const now = () => TrueDate.now() + shift;

globalThis.Date = new Proxy(TrueDate, {
  construct: (_, given, target) =>
    Reflect.construct(TrueDate, given.length > 0 ? given : [now()], target),
  get: (_, name) => (name === 'now' ? now : TrueDate[name]),
});
subscribe('http.server.request.start', ({ request }) => {
  shift = Number(request.headers['demo-time'] ?? now()) - TrueDate.now();
});
