/** A change is told from any other by its version and its time. */
export interface Change {
  readonly version: number;
  readonly at: string;
}

interface RecordedChange extends Change {
  readonly isImport: boolean;
}

/** What the two sides hold of one aggregate. */
export interface Evidence {
  /** The side that the mode trusts. */
  readonly truth: 'rows' | 'stream';
  /** The last change in the rows. */
  readonly rows: Change | undefined;
  /** Oldest first, with the outbox's events where those go on from its end. */
  readonly stream: readonly RecordedChange[];
  /** `unknown` where the stream has lost its beginning, and cannot be replayed. */
  readonly states: 'equal' | 'different' | 'unknown';
  /** Set if the rows are known to have changed after this version, unseen by the stream. */
  readonly unrecordedAfter: number | undefined;
  /** Set if the event store that is being left holds changes that contradict this stream. */
  readonly isForked?: boolean;
  /** Set if one side alone knows of an erasure. */
  readonly erasedOnlyIn?: 'rows' | 'stream';
}

export type Relation =
  | 'same'
  | 'rows_missing'
  | 'rows_behind'
  | 'rows_edited'
  | 'stream_missing'
  | 'stream_behind'
  | 'stream_cut'
  | 'diverged';

export interface Verdict {
  readonly relation: Relation;
  readonly winner: 'neither' | 'rows' | 'stream' | 'operator';
}

/**
 * The one rule for a switch, a start, the projector, a rebuild and a repair. The side that
 * holds all of the other's changes wins. The mode's truth decides only about edits made by hand.
 * docs/recovery.md has the cases as a table.
 */
export function whichSideWins(evidence: Evidence): Verdict {
  const relation = relationOf(evidence);
  const winners = {
    same: 'neither',
    rows_missing: 'stream',
    rows_behind: 'stream',
    rows_edited: evidence.truth,
    stream_missing: 'rows',
    stream_behind: 'rows',
    stream_cut: 'rows',
    diverged: 'operator',
  } as const;
  const winner = winners[relation];
  const loser = winner === 'rows' ? 'stream' : winner === 'stream' ? 'rows' : 'neither';
  // An erasure is a change that the winner would have to hold.
  if (evidence.erasedOnlyIn === loser) return { relation: 'diverged', winner: 'operator' };
  return { relation, winner };
}

function relationOf({ rows, stream, states, unrecordedAfter, isForked }: Evidence): Relation {
  const head = stream.at(-1);
  if (!rows) return head ? 'rows_missing' : 'same';
  if (!head) return 'stream_missing';
  if (isSame(rows, head) && states === 'equal') return 'same';
  if (isForked) return 'diverged';

  if (unrecordedAfter !== undefined) {
    const next = stream.find(({ version }) => version > unrecordedAfter);
    if (!next) return 'stream_behind';
    // Only an import can hold changes that left no events, and then it holds more than the rows do.
    const isHeld = next.isImport && precedes(rows, next) && rows.version < head.version;
    return isHeld ? 'rows_behind' : 'diverged';
  }

  const atTheHead = states === 'unknown' ? 'stream_cut' : 'rows_edited';
  // Every real change has a time of its own, so here only the version was touched.
  if (rows.at === head.at && rows.version !== head.version) return atTheHead;
  if (!stream.some((change) => isSame(change, rows)) && !fitsInto(stream, rows)) {
    return states === 'equal' && rows.version === head.version ? 'rows_edited' : 'diverged';
  }
  if (rows.version === head.version) return atTheHead;
  return rows.version < head.version ? 'rows_behind' : 'stream_behind';
}

function isSame(a: Change, b: Change): boolean {
  return a.version === b.version && a.at === b.at;
}

function precedes(a: Change, b: Change): boolean {
  return isSame(a, b) || (a.version < b.version && a.at <= b.at);
}

/** Whether version and time put the change at the same place in the stream. */
function fitsInto(stream: readonly Change[], change: Change): boolean {
  return stream.every(({ version, at }) =>
    version <= change.version ? at <= change.at : at >= change.at,
  );
}
