import { AggregateRoot, blankMemento, RuleViolation } from '@ordertrail/engine/kernel';
import type { EventsOf, Handlers, Memento, Stamped, TypeOf } from '@ordertrail/engine/kernel';
import { z } from 'zod';

const text = z.string().nullable();
export const events = {
  Issued: z.object({ balance: z.int(), payer: text }),
  Redeemed: z.object({ amount: z.int() }),
  Erased: z.object({}),
  Imported: z.object({ balance: z.int(), payer: text, erasedAt: text, isDeleted: z.boolean() }),
};
type Event = EventsOf<typeof events>;
type State = TypeOf<typeof events.Imported>;
export const initialState: State = { balance: 0, payer: null, erasedAt: null, isDeleted: false };

const handlers: Handlers<State, Event> = {
  Issued: (card, { data }) => ({ ...card, ...data }),
  Redeemed: (card, { data }) => ({ ...card, balance: card.balance - data.amount }),
  Erased: (card, { occurredAt }) => ({ ...card, payer: null, erasedAt: occurredAt }),
  Imported: (_card, { data }) => data,
};

export class GiftCard extends AggregateRoot<State, Event> {
  constructor(origin: Memento<State>, history?: readonly Stamped<Event>[]) {
    super(handlers, origin, history);
  }
  static issue(balance: number, payer: string): GiftCard {
    const card = new GiftCard(blankMemento(crypto.randomUUID(), initialState));
    card.raise({ type: 'Issued', data: { balance, payer } });
    return card;
  }
  redeem(amount: number): void {
    if (amount > this.state.balance) throw new RuleViolation('low_balance', 'Too little is left.');
    this.raise({ type: 'Redeemed', data: { amount } });
  }
  erase(): void {
    if (!this.state.erasedAt) this.raise({ type: 'Erased', data: {} });
  }
}
