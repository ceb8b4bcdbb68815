import { jsonEvent } from '@eventstore/db-client';
import { randomUUID } from 'node:crypto';
import { switchMode } from '../../src/cli/maintenance';
import { resolve } from '../../src/cli/resolve';
import { verify } from '../../src/cli/verify';
import { outline } from '../support/answers';
import {
  CLEAN,
  invoke,
  printed,
  runErase,
  runRebuild,
  runResolve,
  runVerify,
} from '../support/commands';
import { describeOnServer, LAYOUT } from '../support/event-store-db';
import { serving } from '../support/in-process';
import { MARKED, markersIn, markersInStores } from '../support/markers';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const runSwitch = (env, mode) => invoke(switchMode, env, { operands: [mode] });
const OTHER = { dual: 'events', events: 'dual' };

const appendForeign = (events, stream) =>
  events.using((client) =>
    client.appendToStream((events.prefix ?? '') + stream, jsonEvent({ type: 'Odd', data: {} })),
  );

describeOnServer('an unreadable stream', () => {
  async function withOrder(mode) {
    const stores = await fresh(LAYOUT);
    const env = { ...stores.env, PERSISTENCE: mode };
    const { id } = await serving(env, (api) => api.order('cancelled', MARKED));
    return { ...stores, env, id, stream: `order-${id}`, path: `/orders/${id}` };
  }

  test.each(['dual', 'events'])(
    'that is tombstoned stops a switch from %s until it is set aside, as often as need be',
    async (mode) => {
      const { env, events, id, stream, path } = await withOrder(mode);
      for (const [name, to] of [
        [stream, OTHER[mode]],
        [`${stream}.next`, mode],
      ]) {
        await events.tombstone(name);
        await expect(runSwitch(env, to)).rejects.toThrow(/`ordertrail resolve --keep rows ID`/);
        const { output } = await printed(verify, env);
        expect(output).toContain(`\`ordertrail resolve --keep rows ${id}\``);
        expect(output).not.toContain('--repair');
        expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0, resolved: 1 });
        expect(await runSwitch(env, to)).toMatchObject({ code: 0, to });
      }
      await serving(env, async (api) => {
        await api.must('POST', `${path}/erase`);
        const history = await api.all(`${path}/events`);
        expect(outline(history)).toEqual(['6 OrderImported', '7 OrderErased']);
      });
      expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 1 });
      const empty = { ...env, DATABASE_URL: (await fresh('sqlite')).database.url };
      expect(await runRebuild(empty)).toMatchObject({ code: 0, rebuilt: 1 });
      const successor = await events.using(async (client) => {
        const data = [];
        for await (const { event } of client.readStream(
          `${events.prefix ?? ''}${stream}.next.next`,
        ))
          data.push(event.data);
        return data;
      });
      expect([successor.length, markersIn(successor)]).toEqual([2, []]);
    },
  );

  test.each([
    ['tombstoned', (events, stream) => events.tombstone(stream)],
    ['deleted', (events, stream) => events.deleteStream(stream)],
    ['truncated', (events, stream) => events.truncate(stream, 1)],
  ])('that is %s keeps no order from being erased under events', async (kind, damage) => {
    const { env, events, database, id, stream, path } = await withOrder('events');
    await damage(events, stream);
    expect(await runErase(env, { customer: MARKED.customerId })).toMatchObject({
      ...{ code: 0, erased: 1, finished: true },
    });
    expect(await markersInStores({ database, events })).toEqual([]);
    expect(markersIn(await serving(env, (api) => api.all('/orders')))).toEqual([]);
    if (kind === 'tombstoned') await runResolve(env, 'rows', id);
    expect((await serving(env, (api) => api.must('GET', path))).erasedAt).not.toBeNull();
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test('keeps no request from erasing the order, or from being repeated', async () => {
    const { env, events, stream, path } = await withOrder('events');
    await events.tombstone(stream);
    await serving({ ...env, PERSISTENCE: 'auto' }, async (api) => {
      const erase = () => api.post(`${path}/erase`, undefined, { 'idempotency-key': 'once' });
      const [first, again] = [await erase(), await erase()];
      expect([first.status, again.headers['idempotent-replayed']]).toEqual([200, 'true']);
      expect(await api.all('/orders')).toEqual([first.body]);
      expect(markersIn(first.body)).toEqual([]);
      expect((await api.post(`${path}/cancel`)).body.code).toBe('unreadable_stream');
    });
  });

  test('that ends in a foreign event is given up by the steps that resolve names', async () => {
    const { env, events, id, stream } = await withOrder('events');
    await appendForeign(events, stream);
    const choice = { options: { keep: 'rows' }, operands: [id] };
    expect((await printed(resolve, env, choice)).output).toMatch(/tombstone its stream/);
    await events.tombstone(stream);
    expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0 });
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test('that has no rows stops no switch, and can be given up', async () => {
    const { env: first, events, id, stream } = await withOrder('events');
    await events.truncate(stream, 1);
    const env = { ...first, DATABASE_URL: (await fresh('sqlite')).database.url };
    expect(await runRebuild(env)).toMatchObject({ code: 1, streams: 0, rebuilt: 0, failed: 1 });
    expect(await runSwitch(env, 'dual')).toMatchObject({ code: 0 });
    const choice = { options: { keep: 'rows' }, operands: [id] };
    expect((await printed(resolve, env, choice)).output).toMatch(/tombstone its stream/);
    await events.tombstone(stream);
    expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0 });
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test("that is another application's is no order", async () => {
    const { env, events } = await fresh(LAYOUT);
    await serving({ ...env, EVENT_STORE_URL: '' }, (api) => api.order());
    await serving({ ...env, DATABASE_URL: (await fresh('sqlite')).database.url }, () => {});
    await appendForeign(events, `order-${randomUUID()}`);
    await serving(env, () => {});
    expect(await runSwitch(env, 'events')).toMatchObject({ code: 0 });
    expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 1 });
    expect(await runRebuild(env)).toMatchObject({ code: 0, streams: 1 });
  });
});
