import { eventually } from '../eventually';
import { untilDrained } from './restores';

/** Failovers as steps of the crash test. No instance is restarted for any of them. */
export function failoversFor({ mode, stores, fleet, traffic, listeners, switcher }) {
  const { pair } = stores.database;
  if (!pair) return {};

  const failover = (strike) => async (aim) => {
    await pair.addStandby();
    await traffic.flows(10);
    const old = pair.primary;
    await strike(old, aim);
    await pair.promote();
    for (const { api } of fleet.instances)
      await eventually(() => api.must('GET', '/health/ready'), 120_000);
    await old.kill();
  };

  async function loseTheLatest(old, aim) {
    await pair.stopReplication();
    await traffic.flows(40);
    // Under `dual`, what is still in the outbox would be lost with the primary.
    const release = mode === 'dual' ? await traffic.hold() : undefined;
    try {
      await (release ? untilDrained(fleet.instances[0].api) : aim());
      await old.kill();
      listeners.expectRepeatsOfAll();
    } finally {
      release?.();
    }
  }

  return {
    'primary killed': failover(async (old, aim) => {
      await aim();
      await old.kill();
    }),
    'primary hangs': failover(async (old, aim) => {
      await aim();
      pair.address.hang();
      await old.kill();
    }),
    // The old primary goes on answering, so only the instances can end their connections to it.
    'primary read-only': failover(async (old, aim) => {
      await aim();
      await old.set('default_transaction_read_only', 'on');
      await eventually(async () =>
        expect(await old.sql('SELECT FROM pg_stat_activity WHERE backend_xid IS NOT NULL')).toEqual(
          [],
        ),
      );
      await pair.untilReplayed();
      pair.address.moveTo(pair.standby);
      await eventually(() => expect(pair.address.connectionsTo(old)).toBe(0));
    }),
    ...(stores.events &&
      mode !== 'state' &&
      !switcher && { 'standby lags': failover(loseTheLatest) }),
  };
}
