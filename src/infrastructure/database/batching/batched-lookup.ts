export type Lookup<Key, Row> = (key: Key) => Promise<Row[]>;

/** The values of a row. The last is the number of the key that found it. */
export type FoundRow = readonly unknown[];

interface Asker {
  readonly rows: FoundRow[];
  readonly resolve: (rows: FoundRow[]) => void;
  readonly reject: (error: unknown) => void;
}

const MAX_KEYS = 250;

/**
 * Answers the look-ups of one turn of the event loop with one query. It is no cache: the query
 * always starts after the caller asked, so it sees everything that was committed before then.
 */
export function batchedLookup<Key extends object>(
  fetch: (keys: (Key & { n: number })[]) => Promise<readonly FoundRow[]>,
): Lookup<Key, FoundRow> {
  let open: { keys: (Key & { n: number })[]; askers: Asker[] } | undefined;

  const send = async (batch: NonNullable<typeof open>): Promise<void> => {
    if (open === batch) open = undefined;
    try {
      for (const row of await fetch(batch.keys)) batch.askers[row.at(-1) as number]?.rows.push(row);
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
