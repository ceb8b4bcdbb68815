const BUSY = {
  /** The longest that a writer rests, and how many are woken just before each fault. */
  restMs: 20,
  burst: 8,
  retryMs: 25,
  /** Writes that must be acknowledged between two faults. */
  writesBetween: 20,
  outageMs: (random) => 200 + random.below(800),
  killsOneOutageIn: 4,
  settings: {},
};

/** How hard and how long the crash test goes on in each arrangement, by the value of CHAOS. */
export const FORMS = {
  short: { ...BUSY, faults: 7, restMs: 150, retryMs: 100, killsOneOutageIn: 6 },
  long: { ...BUSY, faults: 28, upgrades: true },
  /** For thousands of faults: few writes but those that a fault meets, and few of the dear faults. */
  round: {
    faults: 400,
    upgrades: true,
    restMs: 5000,
    burst: 3,
    retryMs: 400,
    writesBetween: 1,
    // Some outlast the time-out of a call to a store.
    outageMs: (random) =>
      random.below(25) === 0 ? 550 + random.below(300) : 10 + random.below(50),
    killsOneOutageIn: 200,
    settings: { DATABASE_POOL_SIZE: '4' },
    /** Of every thousand faults. The other kinds share the rest. */
    shares: {
      kill: 30,
      'rude callers': 80,
      'pause, past the lease': 3,
      'database restored': 5,
      'events restored': 20,
      'switch, to its end': 10,
      'switch, into the next fault': 10,
      'switch, killed': 10,
      'server killed': 8,
      'leader killed': 10,
      'leader frozen': 10,
      'primary killed': 5,
      'primary hangs': 5,
      'primary read-only': 5,
      'standby lags': 5,
    },
  },
};

/** The faults of one run, in order. Each kind comes at least once. */
export function planFaults(kinds, { faults, shares }, random) {
  const plan = kinds.flatMap((kind) =>
    Array(Math.max(1, Math.round(((shares?.[kind] ?? 0) * faults) / 1000))).fill(kind),
  );
  const others = kinds.filter((kind) => !shares?.[kind]);
  while (plan.length < faults) plan.push(random.pick(others));
  return Array.from({ length: plan.length }, () => plan.splice(random.below(plan.length), 1)[0]);
}

/** In a round, cheap faults that follow each other strike together, if each has a target of its own. */
export function inVolleys(plan, { shares }) {
  const targetOf = (kind) => kind.split(' ')[0];
  const goTogether = (a, b) => shares && !shares[a] && !shares[b] && targetOf(a) !== targetOf(b);
  const volleys = [];
  for (const kind of plan) {
    if (volleys.at(-1)?.every((other) => goTogether(kind, other))) volleys.at(-1).push(kind);
    else volleys.push([kind]);
  }
  return volleys;
}
