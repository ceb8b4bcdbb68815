import { MODES } from '../infrastructure/config/settings';
import { Maintenance } from '../persistence/maintenance/maintenance';
import { type Command, Misuse, print } from './command';
import { inContext } from './context';

export const switchMode: Command = async (invocation) => {
  const mode = MODES.find((name) => name === invocation.operands[0]?.toLowerCase());
  if (!mode) throw new Misuse(`switch takes one of ${MODES.join(', ')}.`);
  // An outside event store may be used for the first time.
  const switched = await inContext(
    invocation,
    (context) => context.get(Maintenance).switchTo(mode),
    { migrate: true },
  );
  const text =
    switched.from === mode
      ? `The mode is ${mode}.`
      : `Switched${switched.from ? ` from ${switched.from}` : ''} to ${mode}.`;
  print(invocation.json ? JSON.stringify(switched) : text);
  return 0;
};
