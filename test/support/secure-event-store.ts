import { jsonEvent } from '@eventstore/db-client';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { adminFor } from './event-store-admin';
import { eventually } from './eventually';
import { GrpcEventStoreServer, TestCertificate } from './grpc-event-store';
import { prepareEventStore } from './own-event-store';
import { ON_SERVERS } from './stores';

const RIGHTS = ['$r', '$w', '$d', '$mr', '$mw'];
const USER = { username: 'ordertrail', password: 'only-for-this-test' };

/**
 * A server with TLS, and a user who has the rights that docs/eventstoredb.md lists and no other.
 * `withhold` takes one of them away, or gives all back.
 */
export async function startSecureEventStore() {
  const tls = new TestCertificate();
  const started = await (ON_SERVERS ? real : standIn)(tls);
  return { ...started, remove: () => started.remove().finally(() => tls.remove()) };
}

async function standIn(tls) {
  const server = await GrpcEventStoreServer.start({ tls, credentials: USER });
  const withhold = async (right?) => void (server.withheld = right);
  return { url: server.url, admin: server.url, withhold, remove: () => server.stop() };
}

async function real({ certFile, keyFile, authorityFolder, authorityFile }) {
  const { nodes, remove } = await prepareEventStore({
    security: [
      `--certificate-file=${certFile}`,
      `--certificate-private-key-file=${keyFile}`,
      `--trusted-root-certificates-path=${authorityFolder}`,
      '--run-projections=System',
      '--start-standard-projections',
    ],
  });
  const [node] = nodes;
  const urlFor = (login) => `esdb://${login}@127.0.0.1:${node.port}?tlsCAFile=${authorityFile}`;
  const admin = urlFor('admin:changeit');
  const createUser = () =>
    new Promise((resolve, reject) => {
      const headers = { 'content-type': 'application/json' };
      const options = { method: 'POST', auth: 'admin:changeit', headers };
      const user = { LoginName: USER.username, FullName: 'Ordertrail', Password: USER.password };
      request(`https://127.0.0.1:${node.port}/users`, {
        ...options,
        ca: readFileSync(authorityFile),
      })
        .on('response', (response) => resolve(response.resume().statusCode))
        .on('error', reject)
        .end(JSON.stringify({ ...user, Groups: [] }));
    });
  const withhold = (right?) =>
    adminFor(admin).using(async (client) => {
      const holders = (name) => (name === right ? '$admins' : USER.username);
      const acl = (of) => Object.fromEntries(RIGHTS.map((name) => [name, of(name)]));
      const data = { $userStreamAcl: acl(holders), $systemStreamAcl: acl(() => '$admins') };
      await client.appendToStream('$settings', jsonEvent({ type: 'update-default-acl', data }));
      await client.setStreamMetadata('$all', { acl: { readRoles: [holders('$all')] } });
    });
  node.start();
  await eventually(async () => expect([201, 409]).toContain(await createUser()), 170_000);
  await withhold();
  return { url: urlFor(`${USER.username}:${USER.password}`), admin, withhold, remove };
}
