import { NEW_VERSION } from '../../kernel/aggregate-root';
import type { EventHeader } from '../event-store/event-store';

/** An event without its data. */
export interface Listed extends EventHeader {
  readonly unrecordedAfter?: number;
  readonly erasedAt?: string;
  /** The idempotency keys that it carries, oldest first. */
  readonly keys?: readonly { readonly key: string; readonly at: string }[];
}

interface Rules {
  isImport(event: Listed): boolean;
  follows(version: number, event: Listed): boolean;
}

/**
 * The fullest history that two stores hold of one aggregate between them. Each may have an import
 * where the other has the events, if the database used one while it could not reach the other.
 * There is none if the two tell different stories.
 */
export function mergeHistories(
  source: readonly Listed[],
  target: readonly Listed[],
  rules: Rules,
): Listed[] | undefined {
  const [inSource, inTarget] = [source, target].map(
    (events) => new Set(events.map(({ id }) => id)),
  );
  const onlySource = source.filter(({ id }) => !inTarget!.has(id));
  const onlyTarget = target.filter(({ id }) => !inSource!.has(id));
  const isForked =
    onlySource.some((event) => contradicts(event, onlyTarget, rules)) ||
    onlyTarget.some((event) => contradicts(event, onlySource, rules));
  if (isForked) return undefined;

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
  return events;
}

/** Whether an event of one store cannot lie on one path with what only the other store has. */
function contradicts(ours: Listed, theirs: readonly Listed[], rules: Rules): boolean {
  const isMadeAfter = (after: number): boolean =>
    theirs.some(
      (other) => !rules.isImport(other) && after < other.version && other.version <= ours.version,
    );
  if (!rules.isImport(ours)) return isMadeAfter(ours.version - 1);
  // Changes that were made under `state` have no events anywhere.
  return (
    isMadeAfter(ours.unrecordedAfter ?? Infinity) ||
    isOutOfTime(ours, theirs) ||
    lacksAKey(ours, theirs, rules)
  );
}

/** An import has the time of its last change, and on one path times rise with the versions. */
function isOutOfTime({ version, occurredAt }: Listed, theirs: readonly Listed[]): boolean {
  // After an edit by hand, a stream can have one version at two times.
  if (theirs.some((other) => other.version === version && other.occurredAt === occurredAt))
    return false;
  return theirs.some(
    (other) =>
      other.version === version ||
      (other.version < version ? other.occurredAt > occurredAt : other.occurredAt < occurredAt),
  );
}

/**
 * Times can fit by chance. They always do while the clock is behind the last change, as each change
 * is then a millisecond after the one before. But an import also has the keys of its changes.
 */
function lacksAKey(imported: Listed, theirs: readonly Listed[], rules: Rules): boolean {
  const { version, keys = [] } = imported;
  // Keys before its oldest may have expired, or have found no room.
  const since = keys[0]?.at;
  if (since === undefined) return false;
  const held = new Set(keys.map(({ key }) => key));
  const earlier = theirs.filter((other) => other.version <= version);
  // What precedes their own last import may be what an operator chose to give up.
  const start = earlier.findLastIndex((other) => rules.isImport(other));
  return earlier
    .slice(Math.max(start, 0))
    .some((other) => other.keys?.some(({ key, at }) => at >= since && !held.has(key)));
}
