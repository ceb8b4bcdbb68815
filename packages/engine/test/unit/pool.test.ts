import { setImmediate as turn } from 'node:timers/promises';
import { Pool } from '../../src/persistence/database/engines/pool';
import { randomFrom } from '../../../../test/support/random';

const SIZE = 4;

test.each([1, 2, 3, 4, 5])(
  'the pool keeps its rules over random events (seed %i)',
  async (seed) => {
    const random = randomFrom(seed);
    const [open, lent, logins, failures] = [new Set(), [], [], []];
    let [server, announced, lastSeen, waiting, served] = [0, 0, undefined, 0, 0];
    const pool = new Pool(
      () => new Promise((resolve, reject) => logins.push({ resolve, reject })),
      { poolSize: SIZE, timeoutMs: 600_000 },
      () => announced++,
    );
    pool.open();

    function finishLogin() {
      const connection = { server: `${server}`, isSound: true };
      connection.close = () => expect(open.delete(connection)).toBe(true);
      open.add(connection);
      if ((lastSeen ?? server) !== server) announced--;
      lastSeen = server;
      logins.shift().resolve(connection);
    }
    const giveBack = () => pool.release(lent.splice(random.below(lent.length), 1)[0]);
    const ask = () => {
      waiting++;
      pool
        .acquire()
        .then(
          (connection) => {
            const isFit = open.has(connection) && connection.isSound && !lent.includes(connection);
            expect([isFit, connection.server, announced]).toEqual([true, `${lastSeen}`, 0]);
            lent.push(connection);
            served++;
          },
          (error) => expect([error.message, lent.length]).toEqual(['refused', 0]),
        )
        .catch((error) => failures.push(error))
        .finally(() => waiting--);
    };
    const steps = [
      ...Array(4).fill(ask),
      ...Array(5).fill(() => lent[0] && giveBack()),
      ...Array(2).fill(() => logins[0] && finishLogin()),
      () => lent.length === 0 && logins.shift()?.reject(new Error('refused')),
      () => open.size > 0 && random.below(3) === 0 && (random.pick([...open]).isSound = false),
      () => random.below(10) === 0 && server++,
    ];

    for (let n = 0; n < 600; n++) {
      random.pick(steps)();
      await turn();
      expect(failures).toEqual([]);
      expect(logins.length).toBeLessThanOrEqual(1);
      expect(open.size + logins.length).toBeLessThanOrEqual(SIZE);
      // Nobody waits beside an idle connection, or for a login that has not begun.
      if (waiting > 0)
        expect([open.size, logins.length]).toEqual([lent.length, +(open.size < SIZE)]);
    }
    for (; waiting > 0 || lent[0]; await turn()) (lent[0] ? giveBack : finishLogin)();
    pool.close();
    if (logins[0]) finishLogin();
    await turn();
    expect([open.size, served > 50, failures]).toEqual([0, true, []]);
  },
);
