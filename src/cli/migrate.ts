import { adminFor } from './admin';
import { type Command, print } from './command';

export const migrate: Command = async (invocation) => {
  const migrated = await adminFor(invocation).migrate();
  print(
    invocation.json
      ? JSON.stringify({ migrated })
      : `The schema is up to date in ${migrated.join(' and ')}.`,
  );
  return 0;
};
