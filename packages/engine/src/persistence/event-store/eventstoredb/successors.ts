// A tombstoned stream can never be written again. Once the operator has set `card-1` aside, its
// aggregate goes on in `card-1.next`, which the rest of the engine still knows as `card-1`.

export function successorOf(stream: string): string {
  return `${stream}.next`;
}

export function originalOf(stream: string): string {
  return stream.replace(/(\.next)+$/, '');
}

/** Absent for snapshots and the store's own streams, which have no successors. */
export function aggregateIdIn(stream: string): string | undefined {
  return /(?<!_snapshot)-([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/.exec(originalOf(stream))?.[1];
}
