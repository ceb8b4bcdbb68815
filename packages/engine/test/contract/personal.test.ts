import { RuleViolation } from '@ordertrail/engine/kernel';
import { LAYOUTS, useFreshStores } from '../../../../test/support/stores';
import { defineStock, withStock } from '../stock';

const fresh = useFreshStores();
const blanking = (Set) =>
  defineStock({
    erasure: {
      event: 'Erased',
      personal: { Set, Reserved: {}, Deleted: {}, Erased: {}, Imported: { buyer: null } },
    },
  });

test('a misspelt personal field is refused at once', () => {
  expect(() => blanking({ byuer: null })).toThrow('personal.Set of stock names byuer');
});

test('an event that would keep a personal field through an erasure is not stored', async () => {
  const { env } = await fresh(LAYOUTS[0]);
  await withStock(
    env,
    async ({ add, set, store }) => {
      const id = await add({ sku: 'Ada' });
      for (const save of [() => add({ buyer: 'Ada' }), () => set(id, { buyer: 'Ada' })])
        await expect(save()).rejects.toThrow('Set sets buyer, which is personal');
      expect((await store.find({})).aggregates).toMatchObject([{ version: 0 }]);
    },
    blanking({}),
  );
  // Neither another blank than the state's, nor the same text in a field that is kept, is a fault.
  await withStock(
    env,
    ({ add }) => add({ buyer: 'Ada', sku: 'Ada' }),
    blanking({ buyer: 'someone' }),
  );
});

test('an erasure that passes over an aggregate does not look like a success', async () => {
  const { env } = await fresh(LAYOUTS[0]);
  await withStock(env, async ({ add, admin, aggregate, idsOf }) => {
    const [kept] = await Promise.all(['keep', null].map((sku) => add({ buyer: 'Ada', sku })));
    const erase = (item) => {
      if (item.state.sku) throw new RuleViolation('in_use', 'It is in use.');
      item.erase();
    };
    await expect(
      admin.erase({ selection: { aggregate, where: { buyer: 'Ada' }, erase } }),
    ).rejects.toThrow(`1 of the selection cannot be erased, such as ${kept} (It is in use.)`);
    expect(await idsOf({ buyer: 'Ada' })).toEqual([kept]);
  });
});
