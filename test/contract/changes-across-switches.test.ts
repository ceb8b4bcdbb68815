import { follow, versionsByOrder } from '../support/changes';
import { MUG } from '../support/client';
import { eventually } from '../support/eventually';
import { cli, serve } from '../support/processes';
import { newSecret, startReceiver } from '../support/receiver';
import { SWITCHING_LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

test.each(SWITCHING_LAYOUTS)(
  'a reader and a webhook miss nothing across live switches: %s',
  async (layout) => {
    const receiver = await startReceiver();
    const env = {
      ...(await fresh(layout)).env,
      PERSISTENCE: 'auto',
      WEBHOOK_SHOP_URL: receiver.url,
      WEBHOOK_SHOP_SECRET: newSecret(),
    };
    const { api, stop } = await serve(env);
    const [committed, read] = [[], []];
    let cursor = '';
    try {
      for (const mode of ['state', 'events']) {
        const order = await api.order();
        committed.push({ orderId: order.id, version: order.version });
        let result;
        void cli(`switch ${mode}`, env).then((ended) => (result = ended));
        while (!result) {
          const { version } = await api.must('POST', `/orders/${order.id}/items`, MUG);
          committed.push({ orderId: order.id, version });
          const page = await api.must('GET', `/changes?wait=30&cursor=${cursor}`);
          read.push(...page.data);
          cursor = page.nextCursor;
        }
        expect(result.code).toBe(0);
      }
      read.push(...(await follow(api, cursor)).changes);
      expect(versionsByOrder(read)).toEqual(versionsByOrder(committed));
      await eventually(() => {
        const arrived = receiver.calls.map(({ change }) => change);
        expect(versionsByOrder(arrived, { withoutRepeats: true })).toEqual(
          versionsByOrder(committed),
        );
      });
      expect((await stop()).stdout).not.toContain('"level":"error"');
    } finally {
      await receiver.stop();
    }
  },
);
