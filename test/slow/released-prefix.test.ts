import { join } from 'node:path';
import { runErase } from '../support/commands';
import { serving, start } from '../support/in-process';
import { MARKED, markersInStore } from '../support/markers';
import { serve } from '../support/processes';
import { buildRelease, hasCommit, RELEASES } from '../support/releases';
import { temporaryFolder, useFreshStores } from '../support/stores';
import { uniqueName } from '../support/sql-servers';

const fresh = useFreshStores();
const folder = temporaryFolder();
afterAll(folder.remove);

// Later releases refuse to start when the prefix is forgotten.
for (const name of ['0.1', '0.2']) {
  const commit = RELEASES[name];
  (hasCommit(commit) ? test : test.skip)(
    `the streams that ${name} filled when its prefix was forgotten can be erased`,
    async () => {
      const main = buildRelease(commit, join(folder.path, name));
      const stores = await fresh('sqlite+grpc');
      const prefix = `${uniqueName()}.`;
      const env = { ...stores.env, EVENT_STREAM_PREFIX: prefix };
      const slip = { ...env, EVENT_STREAM_PREFIX: '' };
      let id;
      for (const settings of [env, slip, env]) {
        const old = await serve(settings, { main });
        id ??= (await old.api.order('cancelled', { customerId: MARKED.customerId })).id;
        await old.stop();
      }
      const markers = (prefix) => markersInStore({ ...stores.events, prefix }, [id]);

      await expect(start(slip)).rejects.toThrow(`EVENT_STREAM_PREFIX to "${prefix}"`);
      await serving(env, (api) => api.must('POST', `/orders/${id}/erase`));
      expect(await markers('')).not.toEqual([]);
      const named = { ...env, PREVIOUS_EVENT_STREAM_PREFIX: '-' };
      expect(await runErase(named)).toMatchObject({ code: 0, finished: true });
      expect([await markers(''), await markers(prefix)]).toEqual([[], []]);
    },
  );
}
