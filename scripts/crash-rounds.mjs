// Runs the crash test for thousands of faults: in rounds on fresh stores, several at once.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import './setup.mjs';

const ARRANGEMENTS = [
  'events on sqlite+node',
  'auto on postgres+postgres',
  'dual on sqlite',
  'dual on postgres+node',
  'state on postgres',
  'dual on sqlite+sqlite',
  'auto on sqlite+node',
  'events on postgres+postgres',
  'auto on sqlite',
  'dual on postgres+postgres',
  'events on postgres+node',
  'state on sqlite',
  'events on sqlite+sqlite',
  'auto on postgres',
  'dual on sqlite+node',
  'events on sqlite',
  'dual on postgres',
  'auto on postgres+node',
  'events on postgres',
  'dual on pair+postgres',
  'state on pair',
  'events on pair+postgres',
];
/** Three servers cost too much to come round again. */
const ONCE = ['events on sqlite+cluster', 'dual on postgres+cluster'];

const option = (fallback) => ({ type: 'string', default: String(fallback) });
const { values: options } = parseArgs({
  options: {
    faults: option(10_000),
    'per-round': option(400),
    'at-once': option(Math.min(availableParallelism() + 1, 8)),
    seed: option(1),
    only: option(''),
  },
});
const [faults, perRound, atOnce, firstSeed] = ['faults', 'per-round', 'at-once', 'seed'].map(
  (name) =>
    /^[1-9]\d*$/.test(options[name])
      ? Number(options[name])
      : refuse(`--${name} takes a whole number above 0.`),
);

function refuse(reason) {
  console.error(reason);
  process.exit(2);
}

function planRounds() {
  const lacks = (server, setting) => {
    if (!process.env[setting]) console.log(`Skipped: ${server}, as ${setting} is not set.`);
    return !process.env[setting];
  };
  const noPostgres = lacks('PostgreSQL', 'TEST_POSTGRES_URL');
  const noEventStore = lacks('EventStoreDB', 'TEST_EVENTSTORE_BIN');
  const isWanted = (name) =>
    new RegExp(options.only).test(name) &&
    !(noPostgres && /postgres/.test(name)) &&
    !(noEventStore && /node|cluster/.test(name));
  const [repeated, single] = [ARRANGEMENTS.filter(isWanted), ONCE.filter(isWanted)];
  if (repeated.length + single.length === 0) refuse('No arrangement is left to run.');

  const cycle = repeated.length > 0 ? repeated : single;
  const names = Array.from(
    { length: Math.ceil(faults / perRound) },
    (_, n) => cycle[n % cycle.length],
  );
  // Far apart, so that two clusters do not run at once.
  single.forEach((name, n) => names.splice(3 + n * 10, 0, name));
  return names
    .slice(0, Math.ceil(faults / perRound))
    .map((name, n) => ({ name, seed: firstSeed + n }));
}

async function runRound({ name, seed }) {
  const settings = { CHAOS: 'round', CHAOS_ONLY: name, CHAOS_SEED: seed, CHAOS_FAULTS: perRound };
  const args = ['--selectProjects=chaos', '--testPathPatterns=chaos/crash', '--forceExit'];
  const [reportPath, startedAt] = [join(folder, `${seed}.json`), Date.now()];
  const jest = spawn(process.execPath, ['node_modules/jest/bin/jest.js', '--runInBand', ...args], {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    env: { ...process.env, ...settings, CHAOS_REPORT: reportPath },
  });
  const [stdout, stderr, [code]] = await Promise.all([
    text(jest.stdout),
    text(jest.stderr),
    once(jest, 'exit'),
  ]);
  const summary = existsSync(reportPath) ? JSON.parse(readFileSync(reportPath, 'utf8')) : undefined;
  const hasPassed = code === 0 && summary !== undefined;

  console.log(
    `${hasPassed ? 'passed' : 'FAILED'} ${name}, seed ${seed}, ${secondsSince(startedAt)} s: ${describe(summary ? [summary] : []).join('; ')}`,
  );
  if (!hasPassed) {
    const assignments = Object.entries(settings).map(([setting, value]) => `${setting}='${value}'`);
    console.log(`${stderr.slice(0, 6000)}\n${stdout}`.replace(/^/gm, '    '));
    console.log(`    To repeat it: ${assignments.join(' ')} npx jest ${args.join(' ')}`);
  }
  return { name, seed, hasPassed, summary };
}

const secondsSince = (time) => Math.round((Date.now() - time) / 1000);

function describe(summaries) {
  const combine = (part, merge) => {
    const all = {};
    for (const [name, value] of summaries.flatMap((summary) => Object.entries(summary[part])))
      all[name] = merge(all[name] ?? 0, value);
    return Object.entries(all);
  };
  const sums = (part) => combine(part, (a, b) => a + b);
  const peak = ([name, size]) => `${name} ${size}${name === 'memory' ? ' MiB' : ''}`;
  return [
    sums('counts')
      .map(([name, count]) => `${count} ${name}`)
      .join(', '),
    sums('kinds')
      .map(([kind, count]) => `${count} × ${kind}`)
      .join(' | '),
    `peaks: ${combine('peaks', Math.max).map(peak).join(', ')}`,
  ];
}

const waiting = planRounds();
const folder = mkdtempSync(join(tmpdir(), 'ordertrail-rounds-'));
const [rounds, startedAt] = [[], Date.now()];
await Promise.all(
  Array.from({ length: atOnce }, async () => {
    while (waiting.length > 0) rounds.push(await runRound(waiting.shift()));
  }),
);
rmSync(folder, { recursive: true });

const passed = rounds.filter(({ hasPassed }) => hasPassed);
console.log(
  `\n${passed.length} of ${rounds.length} rounds passed, in ${secondsSince(startedAt)} s. In those:`,
);
console.log(describe(passed.map(({ summary }) => summary)).join('\n'));
for (const { name, seed, hasPassed } of rounds)
  if (!hasPassed) console.log(`FAILED ${name}, seed ${seed}`);
process.exitCode = passed.length === rounds.length ? 0 : 1;
