import type { OldOrder } from '../../domain/order/importing/old-order';
import type { Currency } from '../../domain/values/currency';

export interface Sum {
  readonly currency: Currency;
  /** In minor units. */
  readonly total: number;
}

/** A place in the file. In JSON, the column is the path of a field. */
export interface Place {
  readonly line: number;
  readonly column: string | null;
}

/** Why one order of a file is not stored. The message is a sentence, and names the column. */
export class Refusal extends Error {
  constructor(
    readonly place: Place,
    message: string,
  ) {
    super(message);
  }
}

/** One order as a file has it, before anything in it is checked. */
export interface FileOrder {
  /** Its first. */
  readonly line: number;
  /** Roughly how many bytes of the file it takes. */
  readonly size: number;
  /** What the shop calls it, if the format tells that before it is read. */
  readonly name?: string;
  /** Throws a `Refusal`. */
  read(): OldOrder;
  /** Where the file tells of a field of the old order, such as `items[2].quantity`. */
  placeOf(field: string): Place;
  /** The total that the file gives for it, if the format has one and it can be read. */
  statedSum?(): Sum | undefined;
}

interface OrderFile {
  /** Absent where the orders cannot be counted beforehand. */
  readonly count?: number;
  readonly orders: AsyncIterable<FileOrder>;
}

/** Refuses a file of another kind with an `OperatorError`, before any order is stored. */
export type Format = (path: string, warn: (message: string) => void) => Promise<OrderFile>;

/** As much as a request to the API can hold. */
export const MAX_ORDER_BYTES = 1024 * 1024;
