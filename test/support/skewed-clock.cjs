// Loaded into a process with --require: its wall clock is off by CLOCK_SKEW_MS.
const skew = Number(process.env.CLOCK_SKEW_MS);
const TrueDate = Date;

globalThis.Date = new Proxy(TrueDate, {
  construct: (_, given, target) =>
    Reflect.construct(TrueDate, given.length > 0 ? given : [TrueDate.now() + skew], target),
  get: (_, name) => (name === 'now' ? () => TrueDate.now() + skew : TrueDate[name]),
});
