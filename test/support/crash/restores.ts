import { backUp } from '../backups';
import { eventually } from '../eventually';
import { markersIn } from '../markers';
import { cli } from '../processes';

/** The short time-out is there to make faults bite. A recovery needs its event store to be up. */
export const PATIENT = { STORE_TIMEOUT_MS: '10000' };

export const untilDrained = (api) =>
  eventually(
    async () => expect((await api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
    60_000,
  );

/** Restores as steps of the crash test, wherever docs/recovery.md promises that nothing is lost. */
export function restoresFor({ mode, stores, fleet, traffic, listeners, switcher, log }) {
  const SIDES = { 'database restored': 'database', 'events restored': 'events' };
  let backups = {};

  async function backUpOnce(side) {
    backups[side] ??= { keyedBefore: log.keyed.length, restore: await backUp(stores[side]) };
  }

  async function takeBackup(side) {
    await backUpOnce(side);
    await traffic.flows(10);
    const backup = backups[side];
    // With a second backup from before this restore, both sides would go back.
    backups = {};
    return backup;
  }

  /** Of the keys that only the other side kept: the earliest, the latest, and the erasures'. */
  async function expectReplays(since, erased) {
    const erasures = since.filter(({ path }) => path.endsWith('/erase')).slice(0, 5);
    for (const { path, body, key, id } of [...since.slice(0, 5), ...since.slice(-5), ...erasures]) {
      const { headers, body: order } = await traffic.insist(path, body, key);
      expect([key, headers['idempotent-replayed'], order.id]).toEqual([key, 'true', id]);
    }
    for (const id of erased) {
      const order = await eventually(() => fleet.instances[0].api.must('GET', `/orders/${id}`));
      expect([id, order.erasedAt, markersIn(order)]).toEqual([id, expect.any(String), []]);
    }
  }

  async function recover({ restore, keyedBefore }, mend) {
    const [since, erased] = [log.keyed.slice(keyedBefore), log.erased.slice(-10)];
    await restore();
    await mend();
    await fleet.startBoth(PATIENT);
    return () => expectReplays(since, erased);
  }

  async function restoreDatabase(aim) {
    const modeNow = (await switcher?.keepEvents()) ?? mode;
    const backup = await takeBackup('database');
    let release, check;
    try {
      if (modeNow === 'dual') {
        // What is still in the outbox would be lost with the database.
        release = await traffic.hold();
        await untilDrained(fleet.instances[0].api);
        await fleet.stopBoth();
      } else {
        await aim();
        await fleet.killBoth();
      }
      check = await recover(backup, () => Object.assign(fleet.env, listeners.afterRestore()));
    } finally {
      release?.();
    }
    await check();
  }

  async function restoreEvents(aim) {
    const backup = await takeBackup('events');
    await aim();
    await fleet.killBoth();
    const check = await recover(backup, async () => {
      const { code, stdout, stderr } = await cli('verify --repair', { ...fleet.env, ...PATIENT });
      if (code !== 0) throw new Error(`verify --repair ended with ${code}: ${stdout}${stderr}`);
    });
    await check();
  }

  const isOutside = stores.events && mode !== 'state';
  return {
    steps: {
      ...(isOutside && !stores.database.pair && { 'database restored': restoreDatabase }),
      ...(isOutside &&
        mode === 'dual' &&
        !stores.events.own && { 'events restored': restoreEvents }),
    },
    /**
     * Backs up for the first restore among the coming faults. Under `auto` the restore does that
     * itself, as what is written under `state` reaches no event store.
     */
    async prepareFor(coming) {
      const side = SIDES[coming.find((kind) => SIDES[kind])];
      if (side && !switcher) await backUpOnce(side);
    },
  };
}
