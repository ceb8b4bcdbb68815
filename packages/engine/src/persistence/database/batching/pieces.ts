import type { Dialect } from '../engines/engine';
import type { EntityClass } from '../operation';
import { KeyedMutex } from '../keyed-mutex';
import type { JoinParts } from './lookup-statement';

// A stream's rows are read in windows. A row's JSON is selected only if it is of `cap` bytes at most,
// and a window has as many rows as fit a piece at that size. The cap rises to a row that was left
// out, and falls again after it.

/** From the first row at or after `low`, up to the first that is `span` further on. */
export interface Window {
  readonly low: number;
  readonly span: number;
  readonly cap: number;
}

const PIECE_BYTES = 2 * 1024 * 1024;
/** It is small, as hundreds of streams share its statement, and holds the whole of most. */
export const FIRST_WINDOW = { span: 63, cap: 4096 };

const LAST_POSITION = 2 ** 31 - 1;
const NO_CAP = 2 ** 30;
const LATER_WINDOWS_AT_ONCE = 8;
const CAPS_KEPT = 100;

const spanAt = (cap: number): number => Math.max(PIECE_BYTES / cap - 1, 0);

/** The condition on `t` for a window that begins at `low`, or at `first` where that is known. */
export function inWindow(
  { table, key }: JoinParts,
  entity: EntityClass,
  position: string,
  { low = 'k.low', span = 'k.span', first = '' } = {},
): string {
  const firstFrom = (alias: string, least: string): string =>
    `(SELECT MIN(${alias}.${position}) FROM ${table(entity, alias)}
      WHERE ${alias}.stream = ${key('stream')} AND ${alias}.${position} >= ${least})`;
  const high = firstFrom('h', `${first || firstFrom('f', low)} + ${span}`);
  return `t.${position} BETWEEN ${low} AND COALESCE(${high}, ${LAST_POSITION})`;
}

export function capped(dialect: Dialect, column: string, cap = 'k.cap'): string {
  return dialect.longText(`CASE WHEN ${dialect.fits(column, cap)} THEN ${column} END`);
}

/** Reads one table's streams in pieces that are bounded in rows and in bytes. */
export class PieceReader<Row> {
  readonly #lanes = new KeyedMutex();
  /** What a few streams of large rows last needed, so that each page need not find it anew. */
  readonly #caps = new Map<string, number>();
  #laterWindows = 0;

  constructor(
    private readonly find: (stream: string, window: Window) => Promise<Row[]>,
    private readonly positionOf: (row: Row) => number,
    private readonly isLeftOut: (row: Row) => boolean,
  ) {}

  async *read(stream: string, from = 0, limit = Infinity): AsyncGenerator<Row[]> {
    let cap = this.#caps.get(stream) ?? FIRST_WINDOW.cap;
    let span = cap === FIRST_WINDOW.cap ? FIRST_WINDOW.span : spanAt(cap);
    for (let low: number | undefined = from; low !== undefined && limit > 0;) {
      const window: Window = { low, cap, span: Math.min(span, limit - 1) };
      const find = (): Promise<Row[]> => this.find(stream, window);
      const found = await (span === FIRST_WINDOW.span && cap === FIRST_WINDOW.cap
        ? find()
        : this.#lanes.run(`${this.#laterWindows++ % LATER_WINDOWS_AT_ONCE}`, find));
      const { rows, next } = this.pieceOf(found, window);
      if (rows.length > 0) yield rows;
      [low, limit] = [next, limit - rows.length];
      cap = rows.length < found.length ? 4 * cap : Math.max(cap / 2, FIRST_WINDOW.cap);
      span = spanAt(cap);
      if (rows.length === found.length || span >= FIRST_WINDOW.span) continue;
      if (this.#caps.size >= CAPS_KEPT) this.#caps.clear();
      this.#caps.set(stream, Math.min(cap, PIECE_BYTES / 2));
    }
  }

  /** A window's rows up to the first that was left out, and where to read on if more may follow. */
  pieceOf<Found extends Row>(
    found: Found[],
    { span, cap }: Omit<Window, 'low'>,
  ): { rows: Found[]; next?: number } {
    const end = cap < NO_CAP ? found.findIndex(this.isLeftOut) : -1;
    if (end >= 0) return { rows: found.slice(0, end), next: this.positionOf(found[end]!) };
    if (found.length === 0) return { rows: found };
    const last = this.positionOf(found.at(-1)!);
    return { rows: found, next: last < this.positionOf(found[0]!) + span ? undefined : last + 1 };
  }
}
