import { Test } from '@nestjs/testing';
import { AppModule } from '../../src/app.module';
import { OrderQueries } from '../../src/application/order-queries';
import { OrderStore } from '../../src/application/ports/order-ports';
import { readSettings } from '../../src/infrastructure/config/settings';
import { orderType } from '../../src/infrastructure/orders/order-type';
import { DualWriteRepository } from '../../src/persistence/repositories/dual-write-repository';
import { EventSourcedRepository } from '../../src/persistence/repositories/event-sourced-repository';
import { repositoryToken } from '../../src/persistence/repositories/repository.provider';
import { StateRepository } from '../../src/persistence/repositories/state-repository';
import { recordingLogger, useFreshStores } from '../support/in-process';
import { newOrder } from '../support/storage';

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
    expect(app.get(repositoryToken(orderType))).toBeInstanceOf(Repository);
    const instances = () => database.sql('SELECT id FROM instances');
    expect(await instances()).toHaveLength(0);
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
  expect(await app.get(OrderQueries).track(order.state.trackingNumber)).toBe(order);
  await app.close();
});
