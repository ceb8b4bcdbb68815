import { Test } from '@nestjs/testing';
import { noteFailure } from '../../src/http/problem-filter';
import { AppModule } from '../../src/app.module';
import { OrderQueries } from '../../src/application/order-queries';
import { OrderStore } from '../../src/application/ports/order-ports';
import { readSettings } from '../../src/infrastructure/config/settings';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { ChangeFeed } from 'ordertrail/kernel';
import { DualWriteRepository } from '../../packages/engine/src/persistence/repositories/dual-write-repository';
import { EventSourcedRepository } from '../../packages/engine/src/persistence/repositories/event-sourced-repository';
import { repositoryToken } from '../../packages/engine/src/persistence/repositories/repository.provider';
import { StateRepository } from '../../packages/engine/src/persistence/repositories/state-repository';
import { GiftCard, giftCards } from '../support/gift-cards';
import { recordingLogger } from '../support/in-process';
import { newOrder } from '../support/storage';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

async function moduleUnder(PERSISTENCE) {
  const { env, database } = await fresh('sqlite');
  const root = AppModule.forRoot(readSettings({ ...env, PERSISTENCE }), recordingLogger().log);
  return { database, builder: Test.createTestingModule({ imports: [root] }) };
}

test.each([
  ['state', StateRepository],
  ['events', EventSourcedRepository],
  ['dual', DualWriteRepository],
])(
  '%s: the injector picks the repository, and its hooks join and leave',
  async (mode, Repository) => {
    const { builder, database } = await moduleUnder(mode);
    const app = await builder.compile();
    expect(app.get(repositoryToken(orderType))()).toBeInstanceOf(Repository);
    const instances = () => database.sql('SELECT id FROM instances');
    await expect(instances()).rejects.toMatchObject({ message: 'no such table: instances' });
    await app.init();
    expect(await instances()).toHaveLength(1);
    await app.close();
    expect(await instances()).toHaveLength(0);
  },
);

test('a port can be swapped', async () => {
  const order = newOrder();
  const { builder } = await moduleUnder('dual');
  const app = await builder
    .overrideProvider(OrderStore)
    .useValue({ load: async (id) => (id === order.id ? order : undefined) })
    .compile();
  expect(
    await app.get(OrderQueries).track([order.state.trackingNumber], async (order) => order),
  ).toBe(order);
  await app.close();
});

test('a second aggregate in the service has its own codes and entries', async () => {
  const cards = {
    ...giftCards,
    changeOf: ({ after }) => ({ id: after.id, type: 'card.issued', occurredAt: after.updatedAt }),
  };
  const { env } = await fresh('sqlite');
  const root = AppModule.forRoot(readSettings(env), recordingLogger().log, [orderType, cards]);
  const app = await Test.createTestingModule({ imports: [root] }).compile();
  const store = app.get(cards.token);
  const { aggregate } = await store.create(GiftCard.issue(5, 'Ada'));
  await app.get(OrderStore).create(newOrder());
  const { changes } = await app.get(ChangeFeed).read(undefined, 9, () => false);
  const answerTo = (id) =>
    store
      .change(id, {}, (card) => card.redeem(6))
      .catch((error) => noteFailure(error, {}).toJSON());
  const answers = [await answerTo(aggregate.id), await answerTo('none')];
  await app.close();
  expect(changes.map(({ type }) => type)).toEqual(['card.issued', 'order.created']);
  expect(answers).toMatchObject([
    { status: 409, code: 'low_balance', title: 'Conflict' },
    { status: 404, code: 'gift_card_not_found' },
  ]);
});
