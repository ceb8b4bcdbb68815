import { useService } from '../support/in-process';
import {
  COMMANDS,
  expectedRefusal,
  expectedView,
  newModel,
  pickCommand,
} from '../support/order-model';
import { IS_FULL } from '../support/matrix';
import { randomFrom } from '../support/random';
import { MODES } from '../support/stores';

describe.each(IS_FULL ? MODES : ['events'])('under %s', (mode) => {
  const service = useService('sqlite', { PERSISTENCE: mode });

  test('random commands agree with a plain model, in the answer and when read back', async () => {
    const { api } = service;
    const random = randomFrom(MODES.indexOf(mode) + 1);
    const accepted = new Set();
    const isCovered = () => accepted.size === Object.keys(COMMANDS).length;
    for (let orders = 0; orders < 15 || (orders < 60 && !isCovered()); orders++) {
      const order = newModel(await api.must('POST', '/orders'));
      for (let n = 1; n <= 40 && !order.isDeleted; n++) {
        const command = pickCommand(random, order);
        if (command.isRare && random.below(5) > 0) continue;
        const [method, path, body] = command.request(order, n);
        const answer = await api.send(method, `/orders/${order.id}${path}`, body);
        expect([path, answer.status < 300 ? undefined : answer.status]).toEqual([
          path,
          expectedRefusal(command, order),
        ]);
        if (answer.status >= 300) continue;
        accepted.add(command);
        command.apply(order, n, answer.body);
        order.version++;
        if (order.isDeleted) break;
        expect(answer.body).toMatchObject(expectedView(order));
        expect(
          await api.must('GET', `/orders?trackingNumber=${order.trackingNumber}`),
        ).toMatchObject({ data: [answer.body] });
      }
    }
    expect(Object.keys(COMMANDS).filter((name) => !accepted.has(COMMANDS[name]))).toEqual([]);
  });
});
