import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function summarize({ history, log, traffic, bounds }) {
  const kinds = {};
  for (const kind of history.map((fault) => fault.kind).sort())
    kinds[kind] = (kinds[kind] ?? 0) + 1;
  return {
    kinds,
    counts: {
      faults: history.length,
      'met writes in flight': history.filter(({ metWrites }) => metWrites).length,
      'outages with a kill': history.filter(({ alsoKills }) => alsoKills).length,
      'writes acknowledged': log?.acknowledged.length ?? 0,
      'attempts failed': traffic.failed,
      replays: log?.replays ?? 0,
      erasures: log?.erased.length ?? 0,
    },
    peaks: bounds?.peaks ?? {},
  };
}

/** The last faults and complaints. The whole of each is left in a folder. */
export function describeFailure({ history, fleet, switcher }) {
  const folder = mkdtempSync(join(tmpdir(), 'ordertrail-crash-'));
  const faults = history.map(
    ({ at, kind, alsoKills }) => `${at} ${kind}${alsoKills ? ', and a kill' : ''}`,
  );
  writeFileSync(join(folder, 'faults.log'), faults.join('\n'));
  for (const [name, processes] of Object.entries({
    instance: fleet.started,
    switch: switcher?.started,
  })) {
    for (const { child, output } of processes ?? [])
      writeFileSync(join(folder, `${name}-${child.pid}.log`), output.stdout + output.stderr);
  }

  const ofNote = new Set([...fleet.crashed(), ...fleet.instances, fleet.started.at(-1)]);
  const complaints = [...ofNote].flatMap(({ child, output }) => [
    `Instance ${child.pid} (${child.exitCode ?? child.signalCode ?? 'running'}):`,
    ...output.stdout
      .split('\n')
      .filter((line) => /"level":("(warn|error|fatal)"|[456]0)/.test(line))
      .slice(-8)
      .map((line) => line.slice(0, 500)),
    `stderr: ${output.stderr.slice(-2000)}`,
  ]);
  return ['The last faults:', ...faults.slice(-8), ...complaints, `All logs: ${folder}`].join('\n');
}
