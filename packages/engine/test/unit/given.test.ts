import { RuleViolation } from '@ordertrail/engine/kernel';
import { given } from '@ordertrail/engine/testing';
import { GiftCard, initialState } from '../../../../examples/gift-cards/src/gift-card';

const ISSUED = { type: 'Issued', data: { balance: 50, payer: 'Ada' } };
const redeemed = (amount) => ({ type: 'Redeemed', data: { amount } });
const card = given(GiftCard, initialState, [ISSUED, redeemed(10)]);
const redeeming = (amount) => card.when((it) => it.redeem(amount));

test('each check starts from the history, and gives the aggregate', () => {
  const scenario = redeeming(30);
  for (let n = 0; n < 2; n++)
    expect(scenario.expect([redeemed(30)]).memento).toMatchObject({
      version: 2,
      state: { balance: 10 },
    });
});

test.each([
  ['other data', [redeemed(6)]],
  ['another type', [{ type: 'Erased', data: { amount: 5 } }]],
  ['no events', []],
  ['more events', [redeemed(5), redeemed(5)]],
])('expecting %s fails', (_name, events) => {
  expect(() => redeeming(5).expect(events)).toThrow(/deep-equal/);
});

test('a refusal fails `expect` with its own error, even where no events are expected', () => {
  expect(() => redeeming(41).expect([])).toThrow('Too little is left.');
});

test('`expectError` takes a code, a class or a pattern, and fails on any other outcome', () => {
  for (const expected of ['low_balance', RuleViolation, /Too little/]) {
    redeeming(41).expectError(expected);
    expect(() => redeeming(40).expectError(expected)).toThrow(/Missing expected exception/);
  }
  expect(() => redeeming(41).expectError('another_code')).toThrow(/another_code/);
});

test('a history that cannot be replayed does not pass for a refusal', () => {
  const broken = given(GiftCard, initialState, [{ type: 'Unknown', data: {} }]);
  expect(() => broken.when(() => {}).expectError(TypeError)).toThrow(TypeError);
});

test('a creation is the aggregate that the command returns', () => {
  const issuing = given(GiftCard, initialState).when(() => GiftCard.issue(50, 'Ada'));
  expect(issuing.expect([ISSUED]).state.balance).toBe(50);
});

test('an async command is refused, as it would seem to raise nothing', () => {
  const late = card.when((it) => Promise.resolve().then(() => it.redeem(1)));
  expect(() => late.expect([])).toThrow('must not be async');
});
