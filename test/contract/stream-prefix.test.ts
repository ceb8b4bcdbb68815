import { erase } from '../../src/cli/erase';
import { switchMode } from '../../src/cli/maintenance';
import { status } from '../../src/cli/status';
import { exportAll } from '../../src/cli/transfer';
import { CLEAN, invoke, runRebuild, runRepair, runResolve, runVerify } from '../support/commands';
import { describeOnOwnServer, OWN_LAYOUT } from '../support/event-store-db';
import { serving, start } from '../support/in-process';
import { MARKED, markersInStore } from '../support/markers';
import { MODES, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const runErase = (env) => invoke(erase, env, { options: { customer: MARKED.customerId } });

describeOnOwnServer('EVENT_STREAM_PREFIX', () => {
  async function served(prefix, mode) {
    const stores = await fresh(OWN_LAYOUT);
    const env = { ...stores.env, EVENT_STREAM_PREFIX: prefix, PERSISTENCE: mode };
    const { id } = await serving(env, (api) => api.order('cancelled', MARKED));
    const history = (settings) => serving(settings, (api) => api.all(`/orders/${id}/events`));
    const markers = (prefix) => markersInStore({ ...stores.events, prefix }, [id]);
    return { ...stores, env, history, markers };
  }

  describe.each([
    ['forgotten', 'eu.', '', 'dual'],
    ['changed', 'eu.', 'us.', 'events'],
    ['added', '', 'us.', 'dual'],
  ])('that is %s', (_name, before, after, mode) => {
    test('is refused by every start and command, and both remedies work', async () => {
      const { env, history, markers } = await served(before, mode);
      const recorded = await history(env);
      const slip = { ...env, EVENT_STREAM_PREFIX: after };
      const remedy = before
        ? `EVENT_STREAM_PREFIX to "${before}"`
        : 'leave EVENT_STREAM_PREFIX blank';
      for (const PERSISTENCE of [...MODES, 'auto'])
        await expect(start({ ...slip, PERSISTENCE })).rejects.toThrow(remedy);
      const runSwitch = (env) =>
        invoke(switchMode, env, { operands: [mode === 'dual' ? 'events' : 'dual'] });
      const runExport = (env) => invoke(exportAll, env);
      for (const command of [runVerify, runRepair, runRebuild, runErase, runSwitch, runExport])
        await expect(command(slip)).rejects.toThrow(remedy);
      await expect(runResolve(slip, 'rows')).rejects.toThrow('EVENT_STREAM_PREFIX');
      expect((await invoke(status, slip)).lastError.message).toContain(remedy);
      expect(await markers(after)).toEqual([]);
      expect(await runVerify(env)).toMatchObject(CLEAN);

      const refusal = await start(slip).catch(({ message }) => message);
      const [, previous] = /PREVIOUS_EVENT_STREAM_PREFIX to "(.+?)"/.exec(refusal);
      const named = { ...slip, PREVIOUS_EVENT_STREAM_PREFIX: previous };
      expect(await history(named)).toEqual(recorded);
      expect(await history(slip)).toEqual(recorded);

      expect(await runErase(slip)).toMatchObject({ code: 1, erased: 1, finished: false });
      expect(await markers(before)).not.toEqual([]);
      expect(await runErase(named)).toMatchObject({ code: 0, finished: true });
      expect([await markers(before), await markers(after)]).toEqual([[], []]);
    });
  });

  test('is kept through a stretch under state, and a move out of the server needs it', async () => {
    const { env, history } = await served('eu.', 'dual');
    const recorded = await history(env);
    await serving({ ...env, PERSISTENCE: 'state', EVENT_STORE_URL: '' }, () => {});
    const slip = { ...env, EVENT_STREAM_PREFIX: '' };
    const move = { ...slip, EVENT_STORE_URL: '', PREVIOUS_EVENT_STORE_URL: env.EVENT_STORE_URL };
    for (const settings of [slip, move])
      await expect(start(settings)).rejects.toThrow('another prefix');
    expect(await history({ ...move, PREVIOUS_EVENT_STREAM_PREFIX: 'eu.' })).toEqual(recorded);
  });
});
