// Bare Fastify over Emmett's PostgreSQL event store. It keeps no read model, and so has no list.
import { randomUUID } from 'node:crypto';
import { CommandHandler, type Event, STREAM_DOES_NOT_EXIST } from '@event-driven-io/emmett';
import { getPostgreSQLEventStore } from '@event-driven-io/emmett-postgresql';
import Fastify from 'fastify';

type Item = { productName: string; unitPrice: string; quantity: number; sku?: string };
type Address = { line1: string; city: string; country: string };
type NewOrder = { customerId?: string; currency: string; items: Item[]; shippingAddress: Address };
type Order = { items: Item[]; shippingAddress?: Address; status?: string };
type OrderEvent =
  | Event<
      'OrderCreated',
      { id: string; trackingNumber: string; customerId?: string; currency: string }
    >
  | Event<'ItemAdded', Item & { itemId: string }>
  | Event<'ShippingAddressSet', { address: Address }>;

const initialState = (): Order => ({ items: [] });

function evolve(order: Order, { type, data }: OrderEvent): Order {
  switch (type) {
    case 'OrderCreated':
      return { ...order, ...data, status: 'pending' };
    case 'ItemAdded':
      return { ...order, items: [...order.items, data] };
    case 'ShippingAddressSet':
      return { ...order, shippingAddress: data.address };
  }
}

const itemAdded = (item: Item): OrderEvent => ({
  type: 'ItemAdded',
  data: { itemId: randomUUID(), ...item },
});
const store = getPostgreSQLEventStore(process.env.DATABASE_URL!);
const handle = CommandHandler({ evolve, initialState, retry: { onVersionConflict: true } });
const app = Fastify();

app.post<{ Body: NewOrder }>('/orders', async ({ body }, reply) => {
  const id = randomUUID();
  const { customerId, currency, items, shippingAddress } = body;
  const events: OrderEvent[] = [
    { type: 'OrderCreated', data: { id, trackingNumber: randomUUID(), customerId, currency } },
    ...items.map(itemAdded),
    { type: 'ShippingAddressSet', data: { address: shippingAddress } },
  ];
  await store.appendToStream(`order-${id}`, events, {
    expectedStreamVersion: STREAM_DOES_NOT_EXIST,
  });
  return reply.status(201).send(events.reduce(evolve, initialState()));
});

app.get<{ Params: { id: string } }>('/orders/:id', async ({ params }, reply) => {
  const { state, streamExists } = await store.aggregateStream(`order-${params.id}`, {
    evolve,
    initialState,
  });
  return reply.status(streamExists ? 200 : 404).send(state);
});

app.post<{ Params: { id: string }; Body: Item }>(
  '/orders/:id/items',
  async ({ params, body }, reply) => {
    const { newState } = await handle(store, `order-${params.id}`, () => itemAdded(body));
    return reply.status(201).send(newState);
  },
);

void store.schema
  .migrate()
  .then(() => app.listen({ host: '127.0.0.1', port: 0 }))
  .then((url) => console.log(`Listening on ${url}`));
