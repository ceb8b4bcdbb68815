import { isDeepStrictEqual } from 'node:util';
import type { Aggregate, MementoOf } from '../mapping/aggregate-type';
import type { BothSides } from '../persistence/both-sides';
import { unlessConflict, untilNoConflict } from '../database/conflicts';
import { type Loaded, SNAPSHOT_INTERVAL } from '../mapping/aggregate-streams';
import { NO_STREAM, type RecordedEvent } from '../event-store/event-store';
import { keepReceipt } from '../sync/receipts';

/**
 * Makes one side of one aggregate follow the other. Streams are only ever appended to, and rows
 * never move back. Each step is conditional, so it can be repeated and can run beside traffic.
 */
export class Alignment<A extends Aggregate> {
  constructor(private readonly sides: BothSides<A>) {}

  /** Tells whether the two sides agree afterwards. */
  streamFollowsRows(id: string): Promise<boolean> {
    const { rows, streams, relay } = this.sides;
    return untilNoConflict(async () => {
      const row = await rows.load(id);
      if (!row) return false;
      await relay.deliver(id);
      const loaded = await streams.loadWithoutSnapshot(id);
      if (!isDeepStrictEqual(row, loaded?.aggregate.memento)) await this.import(row, loaded?.head);
      // Whatever was blocked is covered by the import now.
      await relay.deliver(id);
      return true;
    });
  }

  /** Tells whether the two sides agree afterwards. */
  rowsFollowStream(id: string): Promise<boolean> {
    return untilNoConflict(async () => {
      const row = await this.sides.rows.load(id);
      const loaded = await this.sides.streams.loadWithoutSnapshot(id);
      if (!loaded || (row && row.version > loaded.aggregate.version)) return false;
      await this.project(row, loaded);
      return true;
    });
  }

  /** Appends the rows' state. If the stream has used its version, both sides move past it. */
  async import(row: MementoOf<A>, head: RecordedEvent | undefined): Promise<void> {
    const { rows, streams } = this.sides;
    let memento = row;
    if (head && head.version > row.version) {
      memento = { ...row, version: head.version + 1, updatedAt: new Date().toISOString() };
      await rows.database.commit(row.id, rows.writes(row, memento));
    }
    await streams.extend(row.id, head?.revision ?? NO_STREAM, [
      streams.codec.encodeImport(memento),
    ]);
  }

  async project(row: MementoOf<A> | undefined, loaded: Loaded<A>): Promise<void> {
    const { rows, streams } = this.sides;
    const { id, memento } = loaded.aggregate;
    if (loaded.replayed > SNAPSHOT_INTERVAL) await streams.saveSnapshot(loaded);
    if (!isDeepStrictEqual(row, memento)) await rows.database.commit(id, rows.writes(row, memento));
  }

  /** Whether the rows are missing, or are just what the stream said at an earlier version. */
  async rowsAreMerelyBehind(id: string, row: MementoOf<A> | undefined): Promise<boolean> {
    if (!row) return true;
    const { streams } = this.sides;
    const events = await streams.read(id);
    const earlier = events.filter(({ version }) => version <= row.version);
    if (earlier.length === events.length) return false;
    return isDeepStrictEqual(row, streams.replay(id, earlier).memento);
  }

  /** Keys travel in their events' metadata, so that retries stay safe after the database is lost. */
  async restoreReceipts(id: string, since: Date): Promise<void> {
    const { rows, streams } = this.sides;
    for (const event of await streams.read(id)) {
      if (!event.metadata.receipt || event.occurredAt < since.toISOString()) continue;
      const writes = keepReceipt(event.metadata.receipt, id, event);
      await unlessConflict(rows.database.commit(id, writes));
    }
  }
}
