import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const agent = new Agent({ keepAlive: true, maxSockets: 32 });

/** Tells whether the answer was 201. Lighter than `fetch`, on cores that the service needs too. */
export const post = (url, body) =>
  new Promise((resolve) => {
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
    request(url, options, (response) =>
      response.resume().on('end', () => resolve(response.statusCode === 201)),
    )
      .on('error', () => resolve(false))
      .end(JSON.stringify(body));
  });

/** Posts at a fixed rate, however long the answers take, and calls `look` once a second. */
export async function postSteadily(url, body, { rate, seconds }, look) {
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  const [answers, looks] = [[], []];
  for (; looks.length < seconds; await sleep(5)) {
    while (answers.length < rate * elapsed()) answers.push(post(url, body));
    if (elapsed() >= looks.length + 1) looks.push(look());
  }
  const failures = (await Promise.all(answers)).filter((isCreated) => !isCreated).length;
  return { rate: answers.length / elapsed(), failures, seen: await Promise.all(looks) };
}
