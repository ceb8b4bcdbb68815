import { hash } from 'node:crypto';

interface Snapshot<M> {
  readonly snapshotVersion: number;
  /** The last event that the memento includes. */
  readonly eventId: string;
  readonly memento: M;
}

export function encodeSnapshot<M>(snapshot: Snapshot<M>): string {
  const json = JSON.stringify(snapshot);
  return `${checksum(json)} ${json}`;
}

/** Nothing, unless the snapshot is whole, of this version, and taken at this very event. */
export function decodeSnapshot<M>(
  text: string,
  wanted: Omit<Snapshot<M>, 'memento'>,
): M | undefined {
  const json = text.slice(text.indexOf(' ') + 1);
  if (!text.startsWith(`${checksum(json)} `)) return undefined;
  const { snapshotVersion, eventId, memento } = JSON.parse(json) as Snapshot<M>;
  const fits = snapshotVersion === wanted.snapshotVersion && eventId === wanted.eventId;
  return fits ? memento : undefined;
}

function checksum(json: string): string {
  return hash('sha256', json, 'base64url');
}
