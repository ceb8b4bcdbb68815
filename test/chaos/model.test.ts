import { expectedRefusal, expectedView, newModel, pickCommand } from '../support/order-model';
import { cli, serve } from '../support/processes';
import { randomFrom } from '../support/random';
import { MODES, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const SWITCHES = 40;
const unlessShort = process.env.CHAOS === 'short' ? test.skip : test;

unlessShort(
  `random commands and ${SWITCHES} random switches agree with a plain model (seed ${SEED})`,
  async () => {
    const random = randomFrom(SEED);
    const { env: base } = await fresh('sqlite+grpc');
    const outside = base.EVENT_STORE_URL;
    const orders = [];
    const changesSeen = new Set();
    let env = { PERSISTENCE: 'state' };

    async function runCommand(api, n) {
      if (orders.length === 0 || random.below(12) === 0) {
        orders.push({ ...newModel(await api.must('POST', '/orders')), recorded: [] });
        return orders.at(-1);
      }
      const order = random.pick(orders.slice(-10));
      const command = pickCommand(random, order);
      if (command.applies?.(order) === false || (command.isRare && random.below(5) > 0))
        return undefined;
      const [method, path, body] = command.request(order, n);
      const answer = await api.send(method, `/orders/${order.id}${path}`, body);
      expect(answer.status < 300 ? undefined : answer.status).toBe(expectedRefusal(command, order));
      if (answer.status >= 300) return undefined;
      command.apply(order, n, answer.body);
      order.version++;
      return order;
    }

    async function compare(api) {
      const living = orders.filter(({ isDeleted }) => !isDeleted);
      const byId = (list) => list.toSorted((a, b) => a.id.localeCompare(b.id));
      expect(byId(await api.all('/orders?limit=7'))).toMatchObject(byId(living).map(expectedView));
      for (const order of orders) {
        expect(await api.get(`/orders/${order.id}`)).toMatchObject(
          order.isDeleted
            ? { status: 404 }
            : { headers: { etag: `"${order.version}"` }, body: expectedView(order) },
        );
        expect((await api.get(`/tracking/${order.trackingNumber}`)).body.status).toBe(
          order.isDeleted ? 404 : order.statuses.at(-1),
        );
        if (env.PERSISTENCE === 'state') continue;
        const events = await api.all(`/orders/${order.id}/events`);
        expect(events.filter(({ type }) => type !== 'OrderImported').map((e) => e.version)).toEqual(
          order.recorded,
        );
        expect(events.at(-1).version).toBe(order.version);
        if (order.isErased)
          expect(JSON.stringify(events)).not.toMatch(/City |Stop |Ring twice|"N\d+"/);
      }
    }

    for (let round = 0; round <= SWITCHES; round++) {
      const from = env.PERSISTENCE;
      const others = MODES.filter((mode) => mode !== from);
      const untried = others.filter((mode) => !changesSeen.has(`${from} ${mode}`));
      const mode = random.pick(untried.length > 0 ? untried : MODES);
      if (round > 0 && mode !== from) changesSeen.add(`${from} ${mode}`);
      env = {
        ...base,
        PERSISTENCE: mode,
        EVENT_STORE_URL: random.pick(['', outside]),
        PREVIOUS_EVENT_STORE_URL: outside,
      };

      const service = await serve(env);
      await compare(service.api);
      for (let n = 1; n <= 60; n++) {
        const changed = await runCommand(service.api, n);
        if (changed && mode !== 'state') changed.recorded.push(changed.version);
      }
      if (round === SWITCHES) await compare(service.api);
      await (random.below(5) === 0 ? service.kill() : service.stop());
      if (mode !== 'state')
        expect((await cli('verify --json', env)).report).toMatchObject({
          agree: true,
          checked: orders.length,
        });
    }
    expect(changesSeen.size).toBe(6);
    expect(orders.some(({ isErased }) => isErased)).toBe(true);
    expect(
      orders.some(({ isDeleted }) => isDeleted) && orders.some(({ stops }) => stops.length > 0),
    ).toBe(true);
  },
  1_800_000,
);
