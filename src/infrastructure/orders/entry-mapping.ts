import type { ProjectionDefinition } from 'ordertrail/persistence';
import { entriesOf, entriesOfTransaction } from '../../domain/order/books/entries';
import { OrderEntryEntity } from './order-entry.entity';
import type { OrderMemento } from './order-mapping';

/** Each list has positions of its own, so that a new entry moves none under a reader's cursor. */
const POSITIONS_OF_A_LIST = 1_000_000;

export const LEDGER: ProjectionDefinition<OrderMemento> = {
  entity: OrderEntryEntity,
  owner: { property: 'orderId', of: ({ id }) => id },
  revision: 1,
  rows: toEntryRows,
};

function toEntryRows({ id: orderId, state }: OrderMemento): OrderEntryEntity[] {
  const { code: currency, decimals: currencyDecimals } = state.currency;
  const lists = [entriesOf(state), ...state.transactions.map(entriesOfTransaction)];
  return lists.flatMap((entries, list) =>
    entries.map(({ kind, occurredAt, figures }, n) => {
      const position = list * POSITIONS_OF_A_LIST + n;
      return { occurredAt, orderId, position, kind, currency, currencyDecimals, figures };
    }),
  );
}
