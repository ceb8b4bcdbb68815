import { defineAggregate, PersistenceModule } from '@ordertrail/engine/persistence';
import { events, GiftCard, initialState } from './gift-card.js';

const personal = { Issued: { payer: null }, Redeemed: {}, Erased: {}, Imported: { payer: null } };
export const giftCards = defineAggregate({
  name: 'gift_card',
  aggregate: GiftCard,
  initialState,
  events,
  importEvent: 'Imported',
  erasure: { event: 'Erased', personal },
});

const { DATABASE_URL = 'sqlite:./cards.db', EVENT_STORE_URL: eventStoreUrl } = process.env;
export const options = { mode: 'auto', databaseUrl: DATABASE_URL, eventStoreUrl } as const;
export const persistence = [
  PersistenceModule.forRoot(options),
  PersistenceModule.forFeature([giftCards]),
];
