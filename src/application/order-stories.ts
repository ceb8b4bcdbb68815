import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { Deadline, PastEvent } from 'ordertrail/kernel';
import { type Item, itemsById } from '../domain/order/items/item';
import { Order } from '../domain/order/order';
import type { OrderEvent } from '../domain/order/order-events';
import { listedItems } from '../domain/order/order-state';
import { historyPages } from './history-pages';
import { noSuchOrder } from './order-queries';
import { OrderStore } from './ports/order-ports';
import { Turns } from './turns';

/** One recorded change, with the order on both sides of it. */
export interface Revision {
  readonly event: PastEvent<OrderEvent>;
  /** Absent for the first. */
  readonly before: Order | undefined;
  readonly after: Order;
  /** Whether it was saved together with the order's creation. */
  readonly isOfCreation: boolean;
  /** The story's `items`. */
  readonly items: readonly Item[];
}

export interface ChosenRevision extends Revision {
  /** The nearest versions that were recorded, on either side. */
  readonly earlier: number | undefined;
  readonly later: number | undefined;
}

export interface StoryQuery {
  readonly version?: number;
  /** From 1, for the latest changes. Without it, the one that holds the version. */
  readonly page?: number;
}

/** One page of an order's history, latest first. */
export interface Story<Entry> {
  /** Of all pages. */
  readonly count: number;
  readonly page: number;
  readonly pages: number;
  readonly entries: readonly Entry[];
  /** Every item that the order has ever had, including those that were cancelled or removed. */
  readonly items: readonly Item[];
  /** Absent unless the version that was asked for is recorded. */
  readonly chosen: ChosenRevision | undefined;
}

/** A revision can take megabytes, so each is made an entry at once. */
type ToEntry<Entry> = (revision: Revision, isChosen: boolean) => Entry;

/** How many events a history has, the index of the chosen one or -1, and the items that are gone. */
type Outline = readonly [count: number, chosenIndex: number, formerItems: readonly Item[]];

const PAGE_SIZE = 50;

/** For those who look into an order's past, to whom a deleted order is still there. */
@Injectable()
export class OrderStories {
  readonly #replays = new Turns(6);

  constructor(private readonly orders: OrderStore) {}

  /** The order, with its story or with the failure that keeps that from being told. */
  async read<Entry>(
    id: string,
    query: StoryQuery,
    toEntry: ToEntry<Entry>,
  ): Promise<{ order: Order; story?: Story<Entry>; failure?: unknown }> {
    let order: Order | undefined;
    try {
      return await this.#replays.withDeadline(async (deadline) => {
        order = await this.orders.load(id);
        if (!order) throw noSuchOrder();
        // Most orders have one event for each version, and all the items that they ever had. A
        // replay shows whether this one does.
        const { version = -1 } = query;
        const guess: Outline = [order.version + 1, version > order.version ? -1 : version, []];
        const first = await this.#replay(order, query, guess, toEntry, deadline);
        if (isDeepStrictEqual(first.outline, guess)) return { order, story: first.story };
        const { story } = await this.#replay(order, query, first.outline, toEntry, deadline);
        return { order, story };
      });
    } catch (failure) {
      if (!order) throw failure;
      return { order, failure };
    }
  }

  /** Tells the story as if the history had this outline, and gives the outline that it found. */
  async #replay<Entry>(
    current: Order,
    { version = -1, page: wanted }: StoryQuery,
    [count, chosenIndex, formerItems]: Outline,
    toEntry: ToEntry<Entry>,
    deadline: Deadline,
  ): Promise<{ story: Story<Entry>; outline: Outline }> {
    const pages = Math.ceil(count / PAGE_SIZE);
    const holding = chosenIndex < 0 ? 1 : Math.ceil((count - chosenIndex) / PAGE_SIZE);
    const page = Math.min(wanted ?? holding, pages);
    const end = count - (page - 1) * PAGE_SIZE;

    const entries: Entry[] = [];
    const items = [...current.state.items, ...formerItems];
    const [present, former] = [itemsById(current.state.items), new Map<string, Item>()];
    let after = Order.fromEvents(current.id, []);
    let [index, foundIndex, creationSavedAt] = [0, -1, ''];
    let revision: Revision | undefined, earlier: number | undefined, later: number | undefined;
    for await (const events of historyPages(this.orders, current, deadline)) {
      // It ends at this copy's version, whatever has happened since.
      for (const event of events.filter((one) => one.version <= current.version)) {
        const before = index > 0 ? after : undefined;
        after = Order.fromMemento(after.memento, [event]);
        if (event.type === 'OrderCreated') creationSavedAt = event.occurredAt;
        for (const item of itemsBroughtBy(event, after))
          if (!present.has(item.id)) former.set(item.id, item);
        const isOfCreation = event.occurredAt === creationSavedAt;
        const one = { event, before, after, isOfCreation, items };
        if (index >= end - PAGE_SIZE && index < end) {
          entries.unshift(toEntry(one, index === chosenIndex));
        }
        if (event.version === version) [revision, foundIndex] = [one, index];
        else if (event.version < version) earlier = event.version;
        else later ??= event.version;
        index++;
      }
    }
    const chosen = revision && { ...revision, earlier, later };
    return {
      story: { count, page, pages, entries, items, chosen },
      outline: [index, foundIndex, [...former.values()]],
    };
  }
}

function itemsBroughtBy({ type, data }: OrderEvent, { state }: Order): readonly Item[] {
  if (type === 'OrderImported') return listedItems(state);
  if (type === 'OrderEdited') return state.items.slice(state.items.length - data.added.length);
  return type === 'ItemAdded' ? state.items.slice(-1) : [];
}
