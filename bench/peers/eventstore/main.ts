// Bare Fastify over the official EventStoreDB client: one append for a create, one read for a read.
import { randomUUID } from 'node:crypto';
import { EventStoreDBClient, jsonEvent, NO_STREAM } from '@eventstore/db-client';
import Fastify from 'fastify';

type Fields = Record<string, unknown>;
type NewOrder = { customerId?: string; currency: string; items: Fields[]; shippingAddress: Fields };
type Order = { items: unknown[] };

function evolve(order: Order, { type, data }: { type: string; data: unknown }): Order {
  if (type === 'ItemAdded') return { ...order, items: [...order.items, data] };
  return { ...order, ...(data as Fields) };
}

const client = EventStoreDBClient.connectionString(process.env.EVENT_STORE_URL!);
const app = Fastify();

app.post<{ Body: NewOrder }>('/orders', async ({ body }, reply) => {
  const id = randomUUID();
  const { customerId, currency, items, shippingAddress } = body;
  const events = [
    { type: 'OrderCreated', data: { id, trackingNumber: randomUUID(), customerId, currency } },
    ...items.map((item) => ({ type: 'ItemAdded', data: { itemId: randomUUID(), ...item } })),
    { type: 'ShippingAddressSet', data: { shippingAddress } },
  ];
  await client.appendToStream(
    `order-${id}`,
    events.map((event) => jsonEvent(event)),
    { expectedRevision: NO_STREAM },
  );
  return reply.status(201).send(events.reduce(evolve, { items: [] }));
});

app.get<{ Params: { id: string } }>('/orders/:id', async ({ params }) => {
  let order: Order = { items: [] };
  for await (const { event } of client.readStream(`order-${params.id}`)) {
    if (event) order = evolve(order, event);
  }
  return order;
});

void app.listen({ host: '127.0.0.1', port: 0 }).then((url) => console.log(`Listening on ${url}`));
