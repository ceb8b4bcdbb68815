import { writeFileSync } from 'node:fs';
import { FORMS } from '../support/crash/forms';
import { runCrashTest } from '../support/crash/run';
import { HAS_EVENTSTORE_BIN } from '../support/own-event-store';
import { hasPostgres } from '../support/postgres-pair';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const { CHAOS, CHAOS_ONLY, CHAOS_FAULTS, CHAOS_REPORT } = process.env;
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const form = {
  ...(FORMS[CHAOS] ?? FORMS.long),
  ...(CHAOS_FAULTS && { faults: Number(CHAOS_FAULTS) }),
};
const LIMIT_MS = 600_000 + form.faults * 2000;

const SCENARIOS = [
  ['state', 'sqlite'],
  ['dual', 'sqlite'],
  ['events', 'sqlite'],
  ['dual', 'sqlite+grpc'],
  ['events', 'sqlite+grpc'],
  ['state', 'postgres'],
  ['dual', 'postgres+postgres'],
  ['events', 'postgres+postgres'],
  ['dual', 'pair+grpc'],
  ['events', 'pair+postgres'],
  ['dual', 'sqlite+node'],
  ['events', 'sqlite+node'],
  ['dual', 'sqlite+cluster'],
  ['events', 'sqlite+cluster'],
  ['auto', 'sqlite'],
  ['auto', 'postgres+postgres'],
  ['auto', 'sqlite+node'],
];

/** Each mode once, and each store. The other arrangements are reported as skipped. */
const IN_SHORT_FORM = ['state on sqlite', 'events on sqlite+grpc', 'dual on postgres+postgres'];
const isChosen = (title) => CHAOS !== 'short' || CHAOS_ONLY || IN_SHORT_FORM.includes(title);

function canRun(layout) {
  if (layout.includes('pair') && !hasPostgres()) return false;
  if (/node|cluster/.test(layout)) return HAS_EVENTSTORE_BIN;
  return !layout.includes('postgres') || Boolean(SERVERS.postgres);
}

function report(title, summary) {
  if (CHAOS_REPORT) return writeFileSync(CHAOS_REPORT, JSON.stringify(summary));
  const counts = Object.entries(summary.counts).map(([name, count]) => `${count} ${name}`);
  process.stdout.write(`${title}: ${counts.join(', ')}, ${summary.peaks.memory} MiB at most\n`);
}

for (const [mode, layout] of CHAOS_ONLY ? [CHAOS_ONLY.split(' on ')] : SCENARIOS) {
  const title = `${mode} on ${layout}`;
  // By its name, an arrangement has faults of its own, and the same ones when it is run alone.
  const seed = SEED * 10_000 + Buffer.from(title).reduce((sum, byte) => sum + byte);
  (isChosen(title) && canRun(layout) ? test : test.skip)(
    `${title} loses and repeats nothing, and stays within its bounds (seed ${SEED})`,
    async () => {
      const stores = await fresh(layout);
      await runCrashTest({ mode, stores, form, seed, limitMs: LIMIT_MS }, (summary) =>
        report(title, summary),
      );
    },
    LIMIT_MS + 300_000,
  );
}
