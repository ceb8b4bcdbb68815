import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { GrpcEventStoreServer, hasOpenssl, TestCertificate } from '../support/grpc-event-store';
import { serve } from '../support/processes';
import { ROOT } from '../support/shell';
import { temporaryFolder } from '../support/stores';

(hasOpenssl() ? test : test.skip)(
  "beside a host's own grpc-js, which the EventStoreDB client then finds, the password is still sent",
  async () => {
    const host = temporaryFolder();
    const ours = join(host.path, 'ordertrail');
    symlinkSync(join(ROOT, 'node_modules'), join(host.path, 'node_modules'));
    for (const path of [
      'dist',
      'packages/engine/dist',
      'package.json',
      'node_modules/@grpc/grpc-js',
    ])
      cpSync(join(ROOT, path), join(ours, path), { recursive: true });
    const tls = new TestCertificate();
    const credentials = { username: 'shop', password: 'secret' };
    const server = await GrpcEventStoreServer.start({ tls, credentials });
    try {
      const env = { PERSISTENCE: 'events', EVENT_STORE_URL: server.url };
      const { api, stop } = await serve(env, { cwd: ours, main: join(ours, 'dist/main.js') });
      const { id } = await api.order('confirmed');
      expect((await api.must('GET', `/orders/${id}/events`)).data).not.toEqual([]);
      await stop();
    } finally {
      await server.stop();
      host.remove();
      tls.remove();
    }
  },
);
