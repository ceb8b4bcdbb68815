import { EARLY_BATCH } from './group-commit';

export type Lookup<Key, Row> = (key: Key) => Promise<Row[]>;

/** The values of a row. The last is the number of the key that found it. */
export type FoundRow = readonly unknown[];

interface Asker {
  readonly rows: FoundRow[];
  readonly resolve: (rows: FoundRow[]) => void;
  readonly reject: (error: unknown) => void;
}

interface Batch<Key> {
  readonly keys: (Key & { n: number })[];
  readonly askers: Asker[];
  readonly departure: NodeJS.Immediate;
  hasLeft: boolean;
}

const MAX_KEYS = 250;
/**
 * So many are bulk work's, and leave once it has asked for all that it can. At the turn's end they
 * would join its other batch, and this thread and the database would wait for each other.
 */
const BULK_KEYS = 48;

/**
 * Answers the look-ups of one turn of the event loop together. It is no cache: the query always
 * starts after the caller asked, so it sees everything that was committed before then.
 */
export function batchedLookup<Key extends object>(
  fetch: (keys: (Key & { n: number })[]) => Promise<readonly FoundRow[]>,
): Lookup<Key, FoundRow> {
  let open: Batch<Key> | undefined;
  let underWay = 0;

  const send = async (batch: Batch<Key>): Promise<void> => {
    if (batch.hasLeft) return;
    batch.hasLeft = true;
    if (open === batch) open = undefined;
    clearImmediate(batch.departure);
    underWay++;
    try {
      for (const row of await fetch(batch.keys)) batch.askers[row.at(-1) as number]?.rows.push(row);
      for (const { resolve, rows } of batch.askers) resolve(rows);
    } catch (error) {
      for (const { reject } of batch.askers) reject(error);
    }
    underWay--;
  };

  const begin = (): Batch<Key> => {
    const batch: Batch<Key> = {
      keys: [],
      askers: [],
      departure: setImmediate(() => void send(batch)),
      hasLeft: false,
    };
    return batch;
  };

  return (key) =>
    new Promise((resolve, reject) => {
      if (!open || open.keys.length >= MAX_KEYS) open = begin();
      open.keys.push({ n: open.keys.length, ...key });
      open.askers.push({ rows: [], resolve, reject });
      if (underWay === 0 && open.keys.length >= EARLY_BATCH) void send(open);
      else if (open.keys.length === BULK_KEYS) process.nextTick(send, open);
    });
}
