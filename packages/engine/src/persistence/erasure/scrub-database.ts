import { isDeepStrictEqual } from 'node:util';
import { untilNoConflict } from '../database/conflicts';
import { updater } from '../database/operation';
import { ERASED_FINGERPRINT } from '../event-store/event-store';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import { AggregateStreams } from '../mapping/aggregate-streams';
import type { AggregateSync } from '../sync/aggregate-sync';
import { IdempotencyKeyEntity } from '../sync/idempotency-key.entity';
import { IntentEntity } from '../sync/intent.entity';
import { OutboxEntity } from '../sync/outbox.entity';

const updateOutbox = updater(OutboxEntity, { set: ['events'] });
const updateIntents = updater(IntentEntity, { set: ['events'] });
const updateKeys = updater(IdempotencyKeyEntity, { set: ['fingerprint'] });

/** Clears every table of the rows' own database. It needs no outside store. */
export async function scrubDatabase(
  { type, rows, streams, outbox, subscriptions }: AggregateSync,
  embedded: SqlEventStore,
  id: string,
  erasedAt: string,
): Promise<void> {
  const { database } = rows;
  const stream = streams.nameOf(id);
  const [intents, keys] = await database.read(
    async (manager) =>
      [
        await manager.findBy(IntentEntity, { stream }),
        await manager.findBy(IdempotencyKeyEntity, { aggregateId: id }),
      ] as const,
  );
  const blank = <Row extends OutboxEntity | IntentEntity>(row: Row): Row => ({
    ...row,
    events: streams.blank(id, row.events, erasedAt),
  });
  for await (const entries of outbox.entries(stream))
    await database.commit(id, [updateOutbox(entries.map(blank))]);
  await database.commit(id, [
    updateIntents(intents.map(blank)),
    updateKeys(
      keys
        .filter(({ createdAt }) => createdAt !== erasedAt)
        .map((key) => ({ ...key, fingerprint: ERASED_FINGERPRINT })),
    ),
  ]);
  await subscriptions.blank(type.category, id, (events) => streams.blank(id, events, erasedAt));
  await new AggregateStreams(type, embedded).scrub(id, erasedAt);

  // The rows were cleared with the erasure itself, but can be edited by hand.
  await untilNoConflict(async () => {
    const row = await rows.load(id);
    const state = row && type.erasure?.erased(row.state, erasedAt);
    if (state && !isDeepStrictEqual(state, row.state))
      await database.commit(id, rows.writes(row, { ...row, state }));
  });
  // So can what a mapping derives from them, such as a search key.
  await rows.refresh(id);
}
