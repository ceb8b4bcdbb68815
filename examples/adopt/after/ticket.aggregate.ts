import { AggregateRoot, blankMemento } from '@ordertrail/engine/kernel';
import type { EventsOf, Handlers, Memento, Stamped, TypeOf } from '@ordertrail/engine/kernel';
import { z } from 'zod';

const Opened = z.object({ number: z.int(), title: z.string() });
const Assigned = z.object({ assignedTo: z.string().nullable() });
export const events = {
  Opened,
  Assigned,
  Removed: z.object({}),
  Imported: z.object({ ...Opened.shape, ...Assigned.shape, isDeleted: z.boolean() }),
};
type Event = EventsOf<typeof events>;
export type State = TypeOf<typeof events.Imported>;
export const initialState: State = { number: 0, title: '', assignedTo: null, isDeleted: false };

const handlers: Handlers<State, Event> = {
  Opened: (ticket, { data }) => ({ ...ticket, ...data }),
  Assigned: (ticket, { data }) => ({ ...ticket, ...data }),
  Removed: (ticket) => ({ ...ticket, isDeleted: true }),
  Imported: (_ticket, { data }) => data,
};

export class TicketAggregate extends AggregateRoot<State, Event> {
  constructor(origin: Memento<State>, history?: readonly Stamped<Event>[]) {
    super(handlers, origin, history);
  }
  static open(number: number, title: string): TicketAggregate {
    const ticket = new TicketAggregate(blankMemento(crypto.randomUUID(), initialState));
    ticket.raise({ type: 'Opened', data: { number, title } });
    return ticket;
  }
  assign(assignedTo: string | null): void {
    this.raise({ type: 'Assigned', data: { assignedTo } });
  }
  remove(): void {
    this.raise({ type: 'Removed', data: {} });
  }
}
