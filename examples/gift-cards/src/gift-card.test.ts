import { given } from '@ordertrail/engine/testing';
import { test } from 'node:test';
import { GiftCard, initialState } from './gift-card.js';

const card = given(GiftCard, initialState, [
  { type: 'Issued', data: { balance: 50, payer: 'Ada' } },
]);

test('a card can be redeemed up to its balance', () => {
  card.when((it) => it.redeem(50)).expect([{ type: 'Redeemed', data: { amount: 50 } }]);
  card.when((it) => it.redeem(51)).expectError('low_balance');
});
