import { EventStoreBehind } from '../../application/store-errors';

export function storeBehind(
  stream: string,
  wanted: number,
  found: number | undefined,
): EventStoreBehind {
  const holds = found === undefined ? 'is missing' : `ends at version ${found}`;
  return new EventStoreBehind(
    `The event store is behind the rows: ${stream} ${holds}, but its rows are at version ${wanted}.`,
  );
}
