import { MUG } from '../../support/client';
import { eventually } from '../../support/eventually';
import { GrpcEventStoreServer } from '../../support/grpc-event-store';
import { serving } from '../../support/in-process';
import { useFreshStores } from '../../support/stores';

const fresh = useFreshStores();
let elected;
beforeEach(async () => (elected = await GrpcEventStoreServer.start()));
afterEach(() => elected.stop());

// A leader that was frozen through an election goes on answering reads until it hears of it.
describe.each([
  ['events', ''],
  ['dual', '/events'],
])('%s, on a node that has missed the last write', (mode, route) => {
  async function onStaleNode(work) {
    const { env, events } = await fresh('sqlite+grpc');
    await serving({ ...env, PERSISTENCE: mode }, async (api) => {
      const { server } = events;
      const path = `/orders/${(await api.must('POST', '/orders')).id}`;
      await api.must('GET', path + route);
      const beforeElection = server.backup();
      await api.must('POST', `${path}/items`, MUG);
      const latest = await api.must('GET', path + route);
      await eventually(async () =>
        expect((await api.must('GET', '/admin/persistence')).backlog.events).toBe(0),
      );
      elected.restore(server.backup());
      server.restore(beforeElection);
      server.peerPorts = [elected.port];
      await work(server, async () => (await api.get(path + route)).body, latest);
    });
  }

  test('is an outage while another node names another leader', () =>
    onStaleNode(async (deposed, read, latest) => {
      expect(await read()).toMatchObject({ code: 'store_unavailable' });
      deposed.leaderPort = elected.port;
      expect(await read()).toEqual(latest);
    }));

  test('is an outage while gossip lists two leaders', () =>
    onStaleNode(async (deposed, read) => {
      for (const node of [deposed, elected]) {
        [node.leaderPort, node.rivalPort] = [deposed.port, elected.port];
      }
      expect(await read()).toMatchObject({ code: 'store_unavailable' });
      await elected.stop();
      expect(await read()).toMatchObject({ code: 'store_unavailable' });
    }));

  test('is an outage while a node that may know better is silent', () =>
    onStaleNode(async (_deposed, read) => {
      elected.setFault('silent');
      expect(await read()).toMatchObject({ code: 'store_unavailable' });
    }));

  test('is read again from the leader if it has stepped down meanwhile', () =>
    onStaleNode(async (deposed, read, latest) => {
      deposed.onCall = ({ method }) => method === 'gossip' && (deposed.leaderPort = elected.port);
      expect(await read()).toEqual(latest);
    }));

  test('has lost events if every node that runs takes it for the leader', () =>
    onStaleNode(async (leader, read) => {
      elected.leaderPort = leader.port;
      expect(await read()).toMatchObject({ code: 'event_store_behind' });
      await elected.stop();
      expect(await read()).toMatchObject({ code: 'event_store_behind' });
    }));
});
