import type { AllStreamRecordedEvent, Position } from '@eventstore/db-client';

/** An event's place in `$all`, with what tells it from another that a restore has put there. */
export interface LogPosition extends Position {
  readonly id: string;
  /** The server's time of writing, in milliseconds. Positions stored by 0.1.0 have none. */
  readonly writtenAt?: number;
}

/** `commit/prepare/id/writtenAt`. It is a stored format. */
const FORMAT = /^(\d{1,18})\/(\d{1,18})\/([\da-f-]{36})(?:\/(\d{1,15}))?$/i;

export function positionOf({ position, id, created }: AllStreamRecordedEvent): LogPosition {
  return { ...position, id, writtenAt: created.getTime() };
}

export function formatPosition({ commit, prepare, id, writtenAt }: LogPosition): string {
  return [commit, prepare, id, writtenAt].filter((part) => part !== undefined).join('/');
}

export function parsePosition(text: string): LogPosition | undefined {
  const [, commit, prepare, id, time] = FORMAT.exec(text) ?? [];
  if (!commit || !prepare || !id) return undefined;
  const writtenAt = time ? Number(time) : undefined;
  return { commit: BigInt(commit), prepare: BigInt(prepare), id, writtenAt };
}

/** Negative if `a` comes first. */
export function compare(a: Position, b: Position): number {
  return Number(a.commit - b.commit || a.prepare - b.prepare);
}
