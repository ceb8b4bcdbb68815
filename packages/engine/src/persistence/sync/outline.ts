import { type EventHeader, headerOf } from '../event-store/event-store';
import type { Change } from './which-side-wins';

/** What a stream's events are going to be measured against. */
export interface Landmarks {
  readonly rows: Change | undefined;
  readonly unrecordedAfter: number | undefined;
  readonly pending: readonly EventHeader[];
}

/**
 * The few events of a stream that decide which side wins, and what the outbox has to add: the imports,
 * those at pending versions, the last, and the first of each run that lies alike to the landmarks.
 */
export class Outline {
  readonly #kept: EventHeader[] = [];
  #last: EventHeader | undefined;
  #run: number | undefined;

  constructor(
    private readonly landmarks: Landmarks,
    private readonly isImport: (event: EventHeader) => boolean,
  ) {}

  get events(): EventHeader[] {
    return this.#last ? [...this.#kept, this.#last] : [];
  }

  add(events: readonly EventHeader[]): void {
    const { rows, unrecordedAfter, pending } = this.landmarks;
    for (const event of events) {
      const { version, occurredAt } = event;
      const [fromFirst, fromLast] = [
        side(version, pending[0]?.version),
        side(version, pending.at(-1)?.version),
      ];
      const isPending = pending.length > 0 && fromFirst >= 0 && fromLast <= 0;
      const run =
        27 * side(version, rows?.version) +
        9 * side(occurredAt, rows?.at) +
        3 * side(version, unrecordedAfter) +
        fromLast;
      if (run !== this.#run || isPending || this.isImport(event)) this.#kept.push(headerOf(event));
      this.#run = run;
    }
    if (events.length > 0) this.#last = headerOf(events.at(-1)!);
  }
}

function side<Value>(value: Value, landmark: Value | undefined): number {
  if (landmark === undefined || landmark === null || value === landmark) return 0;
  return value < landmark ? -1 : 1;
}
