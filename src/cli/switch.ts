import { MODES } from 'ordertrail/persistence';
import { adminFor } from './admin';
import { type Command, Misuse, printReport } from './command';

export const switchMode: Command = async (invocation) => {
  const mode = MODES.find((name) => name === invocation.operands[0]?.toLowerCase());
  if (!mode) throw new Misuse(`switch takes one of ${MODES.join(', ')}.`);
  const switched = await adminFor(invocation).switch(mode);
  const text =
    switched.from === mode
      ? `The mode is ${mode}.`
      : `Switched${switched.from ? ` from ${switched.from}` : ''} to ${mode}.`;
  printReport(invocation, switched, text);
  return 0;
};
