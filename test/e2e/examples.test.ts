import { useService } from '../support/in-process';
import { operationsOf } from '../support/openapi';

const BEGINNING =
  'createOrder changeDetails addItem setCharges setShippingAddress setBillingAddress confirmOrder';
const PLACED = ['pending 2026-01-05T09:30', 'confirmed 2026-01-05T09:45'];
const DELIVERED = [...PLACED, 'shipped 2026-01-06T15:00', 'delivered 2026-01-08T11:10'];

describe.each([
  ['shipOrder addCheckpoint deliverOrder', DELIVERED],
  ['addShipment changeShipment setCheckpoints addCheckpoint deliverOrder', DELIVERED],
  ['cancelOrder', [...PLACED, 'cancelled 2026-01-05T12:00']],
])("OpenAPI's examples, ending with %s", (ending, timeline) => {
  const service = useService('sqlite');

  test('tell a true story, sent as they are given', async () => {
    const { api } = service;
    const document = await api.must('GET', '/openapi.json');
    /** As Swagger UI makes a body that has no example of its own. */
    const sampleOf = ({ $ref, example, items, properties }) => {
      if ($ref) return sampleOf(document.components.schemas[$ref.split('/').at(-1)]);
      if (!properties) return items ? [sampleOf(items)] : example;
      return Object.fromEntries(
        Object.entries(properties).map(([name, is]) => [name, sampleOf(is)]),
      );
    };
    let order;
    for (const name of `${BEGINNING} ${ending}`.split(' ')) {
      const { method, path, spec } = operationsOf(document).find(
        (one) => one.spec.operationId === name,
      );
      const { examples, schema } = spec.requestBody.content['application/json'];
      const id = spec.parameters.find((one) => one.name === 'id')?.schema.example;
      const url = path.replace('{id}', id).replace('{shipmentId}', order?.shipment?.id);
      order = await api.must(
        method,
        url,
        examples ? Object.values(examples)[0].value : sampleOf(schema),
      );
    }
    expect(order.timeline.map(({ status, at }) => `${status} ${at.slice(0, 16)}`)).toEqual(
      timeline,
    );
    for (const { shippedAt, estimatedDelivery, deliveredAt } of order.shipments) {
      const [scan, another] = order.checkpoints;
      const times = [shippedAt, scan.occurredAt, estimatedDelivery, deliveredAt];
      expect([times, another]).toEqual([times.toSorted(), undefined]);
    }
  });
});
