import { isDeepStrictEqual } from 'node:util';
import { ERASED_FINGERPRINT } from '../../kernel';
import { untilNoConflict } from '../database/conflicts';
import { updater } from '../database/operation';
import type { SqlEventStore } from '../event-store/sql/sql-event-store';
import { AggregateStreams } from '../mapping/aggregate-streams';
import type { AggregateSync } from '../sync/aggregate-sync';
import { IntentEntity } from '../sync/intent.entity';
import { OutboxEntity } from '../sync/outbox.entity';
import { ReceiptEntity } from '../sync/receipt.entity';

const updateOutbox = updater(OutboxEntity, { set: ['events'] });
const updateIntents = updater(IntentEntity, { set: ['events'] });
const updateReceipts = updater(ReceiptEntity, { set: ['fingerprint'] });

/** Clears every table of the rows' own database. It needs no outside store. */
export async function scrubDatabase(
  { type, rows, streams, outbox }: AggregateSync,
  embedded: SqlEventStore,
  id: string,
  erasedAt: string,
): Promise<void> {
  const { database } = rows;
  const stream = streams.nameOf(id);
  const [intents, receipts] = await database.read(
    async (manager) =>
      [
        await manager.findBy(IntentEntity, { stream }),
        await manager.findBy(ReceiptEntity, { aggregateId: id }),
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
    updateReceipts(
      receipts
        .filter(({ createdAt }) => createdAt !== erasedAt)
        .map((receipt) => ({ ...receipt, fingerprint: ERASED_FINGERPRINT })),
    ),
  ]);
  await new AggregateStreams(type, embedded).scrub(id, erasedAt);

  // The rows were cleared with the erasure itself, but can be edited by hand.
  await untilNoConflict(async () => {
    const row = await rows.load(id);
    const state = row && type.erasure?.erased(row.state, erasedAt);
    if (state && !isDeepStrictEqual(state, row.state))
      await database.commit(id, rows.writes(row, { ...row, state }));
  });
}
