import { Maintenance } from '../persistence/maintenance/maintenance';
import { type Command, print } from './command';
import { inContext } from './context';

export const migrate: Command = async (invocation) => {
  const migrated = await inContext(invocation, (context) => context.get(Maintenance).migrate(), {
    migrate: true,
  });
  print(
    invocation.json
      ? JSON.stringify({ migrated })
      : `The schema is up to date in ${migrated.join(' and ')}.`,
  );
  return 0;
};
