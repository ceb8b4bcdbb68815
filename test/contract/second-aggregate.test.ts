import { randomUUID } from 'node:crypto';
import { rebuild } from '../../src/cli/maintenance';
import { verify } from '../../src/cli/verify';
import { AGGREGATES } from '../../src/infrastructure/aggregates';
import { CLEAN, invoke } from '../support/commands';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { LAYOUTS, useFreshStores } from '../support/stores';
import { tallies, Tally } from '../support/tally';

const fresh = useFreshStores();
const aggregates = [...AGGREGATES, tallies];

test.each(LAYOUTS)(
  'one registration has a tally switched, verified and rebuilt: %s',
  async (layout) => {
    const { env, database } = await fresh(layout);
    const id = randomUUID();
    let history;
    for (const [n, PERSISTENCE] of ['state', 'events', 'state', 'dual', 'events'].entries()) {
      const storage = await openStorage({ ...env, PERSISTENCE }, aggregates);
      try {
        const repository = storage.repositories.get(tallies)();
        const tally = (await repository.load(id)) ?? Tally.fromEvents(id);
        expect(tally.state.total).toBe(n);
        tally.count(1);
        await repository.save(tally, NOBODY);
        await storage.repository.save(newOrder(), NOBODY);
        if (PERSISTENCE !== 'state') history = await storage.storeOf(tallies).history(tally, 0, 9);
      } finally {
        await storage.close();
      }
    }
    expect(history.events.map(({ type }) => type)).toEqual([
      'TallyImported',
      'Counted',
      'TallyImported',
      'Counted',
      'Counted',
    ]);

    await database.sql('UPDATE tallies SET total = 0');
    expect(await invoke(verify, env, { aggregates })).toMatchObject({
      checked: 6,
      findings: [{ id, fields: ['total'] }],
    });
    expect(await invoke(rebuild, env, { aggregates })).toMatchObject({ code: 0, rebuilt: 6 });
    expect(await invoke(verify, env, { aggregates })).toMatchObject(CLEAN);
  },
);
