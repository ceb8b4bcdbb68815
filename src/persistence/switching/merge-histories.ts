import { NEW_VERSION } from '../../kernel';
import type { EventHeader } from '../event-store/event-store';

/** An event without its data. */
export interface Listed extends EventHeader {
  readonly unrecordedAfter?: number;
  readonly erasedAt?: string;
}

interface Rules {
  isImport(event: Listed): boolean;
  follows(version: number, event: Listed): boolean;
}

export type Merged =
  | { readonly events: readonly Listed[] }
  /** The two tell different stories from the next version on. */
  | { readonly forkedAfter: number };

/**
 * The fullest history that two stores hold of one aggregate between them. Each may have an import
 * where the other has the events, if the database used one while it could not reach the other.
 */
export function mergeHistories(
  source: readonly Listed[],
  target: readonly Listed[],
  rules: Rules,
): Merged {
  const [inSource, inTarget] = [source, target].map(
    (events) => new Set(events.map(({ id }) => id)),
  );
  const onlySource = source.filter(({ id }) => !inTarget!.has(id));
  const onlyTarget = target.filter(({ id }) => !inSource!.has(id));
  const fork = Math.min(
    firstClash(onlySource, onlyTarget, rules),
    firstClash(onlyTarget, onlySource, rules),
  );
  if (fork < Infinity) return { forkedAfter: fork - 1 };

  const events: Listed[] = [];
  const inOrder = [...target, ...onlySource].sort(
    (a, b) => a.version - b.version || Number(rules.isImport(a)) - Number(rules.isImport(b)),
  );
  for (const event of inOrder) {
    const last = events.at(-1);
    const beginsAStream = event.id === source[0]?.id || event.id === target[0]?.id;
    const addsNothing = last?.version === event.version && last.occurredAt === event.occurredAt;
    if (beginsAStream && addsNothing) continue;
    if (rules.follows(last?.version ?? NEW_VERSION, event)) events.push(event);
  }
  return { events };
}

/** The first version that one side has as an event, and that the other side made in another way. */
function firstClash(ours: readonly Listed[], theirs: readonly Listed[], rules: Rules): number {
  const made = ours.filter((event) => !rules.isImport(event)).map(({ version }) => version);
  const clashes = (version: number, other: Listed): boolean => {
    const after = rules.isImport(other) ? (other.unrecordedAfter ?? Infinity) : other.version - 1;
    return after < version && version <= other.version;
  };
  return made.find((version) => theirs.some((other) => clashes(version, other))) ?? Infinity;
}
