import { whenIdle } from '../../src/persistence/instances/when-idle';

let utilization;
beforeEach(() => {
  jest.spyOn(performance, 'eventLoopUtilization').mockImplementation(() => ({ utilization }));
});
afterEach(() => jest.restoreAllMocks());

test('a round that began in a lull breaks off once requests come', async () => {
  const answers = [];
  await whenIdle(600_000, async (_signal, isTimeUp) => {
    for (utilization of [0.05, 0.05, 0.9]) answers.push(await isTimeUp());
  }).run();
  expect(answers).toEqual([false, false, true]);
});

test('a round ends when it has lasted as long as its rest, however idle the process is', async () => {
  utilization = 0;
  let answer;
  await whenIdle(0, async (_signal, isTimeUp) => (answer = await isTimeUp())).run();
  expect(answer).toBe(true);
});
