import { setTimeout as sleep } from 'node:timers/promises';
import { rawConnection, requestHead } from '../raw-http';

const UNFINISHED = '{"customerId":"never sent whole"}';
const creation = (...headers) =>
  requestHead('POST /orders', 'Content-Type: application/json', ...headers);

/** Each takes places in flight. Were those not given back, the writers would come to be refused. */
const HABITS = [
  requestHead('GET /health/ready').repeat(5) + requestHead('GET /tracking').repeat(30),
  requestHead('GET /orders?limit=20').repeat(3),
  requestHead('GET /changes?cursor=now&wait=20'),
  creation(`Content-Length: ${UNFINISHED.length + 1}`) + UNFINISHED,
  `${creation('Transfer-Encoding: chunked')}${UNFINISHED.length.toString(16)}\r\n${UNFINISHED}\r\n`,
  'POST /orders HTTP/1.1\r\nHost: loc',
];

/** A step of the crash test: callers who pipeline, stop half-way, read nothing and hang up. */
export const rudeCallers = (fleet, random) => async (aim) => {
  const { url } = random.pick(fleet.instances);
  const sockets = await Promise.all(Array.from({ length: 3 }, () => rawConnection(url)));
  await aim();
  for (const socket of sockets) socket.write(random.pick(HABITS));
  for (const socket of sockets) {
    await sleep(random.below(10));
    socket[random.pick(['destroy', 'resetAndDestroy'])]();
  }
};
