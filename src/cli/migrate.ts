import { adminFor } from './admin';
import { type Command, printReport } from './command';

export const migrate: Command = async (invocation) => {
  const migrated = await adminFor(invocation).migrate();
  printReport(invocation, { migrated }, `The schema is up to date in ${migrated.join(' and ')}.`);
  return 0;
};
