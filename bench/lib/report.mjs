import { availableParallelism, cpus, totalmem } from 'node:os';

export const whole = (value) => (value === undefined ? '' : Math.round(value).toLocaleString('en'));

export function printMachine() {
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${availableParallelism()} cores of ${cpus()[0].model}, ${memory} GiB, Node ${process.version}`,
  );
}

/** As Markdown, for docs/performance.md. */
export function printTable(title, heads, rows) {
  const lines = [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

export const against = (ratio, target, isMet) =>
  `${ratio.toFixed(2)}× (${target}×${isMet ? '' : ', missed'})`;

/** A run in which a request failed has measured something else. */
export function printFailures(results) {
  const failures = results.reduce((sum, result) => sum + result.failures, 0);
  console.log(`\nFailed requests: ${failures}`);
  if (failures > 0) process.exitCode = 1;
}
