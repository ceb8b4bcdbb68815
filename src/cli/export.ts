import { once } from 'node:events';
import { adminFor } from './admin';
import type { Command } from './command';

export const exportAll: Command = async (invocation) => {
  let incomplete = 0;
  const lines = adminFor(invocation).export((reason) => {
    incomplete++;
    invocation.log.error(`Exported from its rows alone, if it has any: ${reason}`);
  });
  for await (const line of lines) {
    if (process.stdout.write(`${line}\n`)) continue;
    // Output that cannot be written is reported as the process ends.
    if (process.stdout.errored || !(await once(process.stdout, 'drain').catch(() => undefined)))
      return 2;
  }
  return incomplete === 0 ? 0 : 1;
};
