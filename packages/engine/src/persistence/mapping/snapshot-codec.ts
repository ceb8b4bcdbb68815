import { hash } from 'node:crypto';
import { z } from 'zod';
import type { EventShapes } from '../../kernel/event';

interface Snapshot<M> {
  readonly snapshotVersion: string;
  /** The last event that the memento includes. */
  readonly eventId: string;
  readonly memento: M;
}

/**
 * Changes by itself with the shape of any event, and so of the state, which the import carries.
 * Raise `revision` when a handler or an upcaster makes something else of events that are stored.
 */
export function snapshotVersionOf(events: EventShapes, revision: number): string {
  const shapes = JSON.stringify(z.toJSONSchema(z.object(events), { unrepresentable: 'any' }));
  return `${revision}.${checksum(shapes).slice(0, 12)}`;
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
