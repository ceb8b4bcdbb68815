import { defineAggregate, type PersistenceOptions } from '@ordertrail/engine/persistence';
import { events, initialState, TicketAggregate } from './ticket.aggregate.js';
import { rows } from './ticket.rows.js';

export const tickets = defineAggregate({
  name: 'ticket',
  aggregate: TicketAggregate,
  initialState,
  events,
  importEvent: 'Imported',
  rows,
});

export const options: PersistenceOptions = {
  mode: 'auto',
  databaseUrl: process.env.DATABASE_URL ?? '',
  databaseSchema: 'ordertrail',
};
