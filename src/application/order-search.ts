import { Injectable } from '@nestjs/common';
import { emailKey } from '../domain/values/email';
import { cluesIn } from './clues';
import { OrderQueries } from './order-queries';
import {
  type Clue,
  type ListPosition,
  OrderCatalog,
  type OrderFilter,
  type OrderPage,
} from './ports/order-ports';
import { Semaphore } from './semaphore';

export interface Search {
  /** Anything that an order is known by. It finds deleted orders too. */
  readonly text?: string;
  readonly filter: OrderFilter;
  readonly onlyDeleted?: boolean;
}

@Injectable()
export class OrderSearch {
  /** Few, since a search holds a page for each of its clues. */
  readonly #searches = new Semaphore(3);

  constructor(
    private readonly queries: OrderQueries,
    private readonly catalog: OrderCatalog,
  ) {}

  /** Each clue is a list of its own, which goes by its own index on every engine. */
  find({ text, filter, onlyDeleted }: Search, limit: number): Promise<OrderPage> {
    if (text === undefined && !onlyDeleted) return this.queries.list(filter, limit);
    return this.#searches.withDeadline(async () => {
      const clues = text === undefined ? [] : cluesIn(text);
      if (text !== undefined && clues.length === 0) return { orders: [], next: undefined };
      const live = onlyDeleted ? [] : clues.filter((clue) => agrees(filter, clue));
      const pages = await Promise.all([
        ...live.map(({ field, value }) => this.queries.list({ ...filter, [field]: value }, limit)),
        this.catalog.listDeleted(filter, clues, limit),
      ]);
      return merged(pages, limit);
    });
  }
}

function agrees(filter: OrderFilter, { field, value }: Clue): boolean {
  const wanted = filter[field] ?? value;
  return field === 'email' ? emailKey(wanted) === emailKey(value) : wanted === value;
}

/** It ends where the first of the pages does, as that one's list may go on right there. */
function merged(pages: readonly OrderPage[], limit: number): OrderPage {
  const [end] = pages.flatMap(({ next }) => next ?? []).sort(newestFirst);
  const byId = new Map(pages.flatMap(({ orders }) => orders).map((order) => [order.id, order]));
  const orders = [...byId.values()]
    .filter(({ state }) => !end || newestFirst(state, end) <= 0)
    .sort((a, b) => newestFirst(a.state, b.state));
  const last = orders.length > limit ? orders[limit - 1]?.state : end;
  return {
    orders: orders.slice(0, limit),
    next: last && { createdAt: last.createdAt, trackingNumber: last.trackingNumber },
  };
}

function newestFirst(a: ListPosition, b: ListPosition): number {
  const [first, second] = [a.createdAt + a.trackingNumber, b.createdAt + b.trackingNumber];
  return Number(first < second) - Number(first > second);
}
