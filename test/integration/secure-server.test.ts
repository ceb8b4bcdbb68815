import { hasOpenssl, TestCertificate } from '../support/grpc-event-store';
import { HAS_EVENTSTORE_BIN, prepareEventStore } from '../support/own-event-store';
import { launch, serve } from '../support/processes';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const START_LIMIT_MS = 240_000;

(HAS_EVENTSTORE_BIN && hasOpenssl() ? describe : describe.skip)('a new secure EventStoreDB', () => {
  let certificate, eventStore;
  beforeEach(() => void (certificate = new TestCertificate()));
  afterEach(async () => {
    await eventStore?.remove();
    certificate.remove();
  });

  test.each([1, 3])(
    'of %i nodes is waited for, and then a wrong password is named',
    async (size) => {
      const security = [
        `--certificate-file=${certificate.certFile}`,
        `--certificate-private-key-file=${certificate.keyFile}`,
        `--trusted-root-certificates-path=${certificate.authorityFolder}`,
      ];
      eventStore = await prepareEventStore({ size, security });
      const hosts = eventStore.nodes.map(({ port }) => `127.0.0.1:${port}`);
      const settings = async (password) => ({
        ...(await fresh('sqlite')).env,
        PERSISTENCE: 'events',
        STARTUP_TIMEOUT_SECONDS: `${START_LIMIT_MS / 1000}`,
        EVENT_STORE_URL: `esdb://admin:${password}@${hosts}?tlsCAFile=${certificate.authorityFile}`,
      });
      const refused = launch([], await settings('not-the-password'));
      const starting = serve(await settings('changeit'));
      await refused.prints(/Waiting for/);
      for (const node of eventStore.nodes) node.start();

      const { api } = await starting;
      expect(await api.order()).toMatchObject({ version: 2 });
      const { code, stderr } = await refused.exited;
      expect([code, stderr]).toEqual([1, expect.stringMatching(/refused the credentials/)]);
    },
    START_LIMIT_MS,
  );
});
