export type Lookup<Key, Row> = (key: Key) => Promise<Row[]>;

/** Ties a key, and the rows that it finds, to the caller who asked. */
export interface Numbered {
  readonly n: number;
}

interface Asker<Row> {
  readonly rows: Row[];
  readonly resolve: (rows: Row[]) => void;
  readonly reject: (error: unknown) => void;
}

const MAX_KEYS = 250;

/**
 * Answers the look-ups of one turn of the event loop with one query. It is no cache: the query
 * always starts after the caller asked, so it sees everything that was committed before then.
 */
export function batchedLookup<Key extends object, Row>(
  fetch: (keys: (Key & Numbered)[]) => Promise<(Row & Numbered)[]>,
): Lookup<Key, Row> {
  let open: { keys: (Key & Numbered)[]; askers: Asker<Row>[] } | undefined;

  const send = async (batch: NonNullable<typeof open>): Promise<void> => {
    if (open === batch) open = undefined;
    try {
      for (const row of await fetch(batch.keys)) batch.askers[row.n]?.rows.push(row);
      for (const { resolve, rows } of batch.askers) resolve(rows);
    } catch (error) {
      for (const { reject } of batch.askers) reject(error);
    }
  };

  return (key) =>
    new Promise((resolve, reject) => {
      if (!open || open.keys.length >= MAX_KEYS) {
        const batch = (open = { keys: [], askers: [] });
        setImmediate(() => void send(batch));
      }
      open.keys.push({ n: open.keys.length, ...key });
      open.askers.push({ rows: [], resolve, reject });
    });
}
