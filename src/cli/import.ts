import { adminFor } from './admin';
import { type Command, Misuse, printReport } from './command';

export const importFile: Command = async (invocation) => {
  const [path] = invocation.operands;
  if (!path) throw new Misuse('import takes the file that `ordertrail export` wrote.');
  const report = await adminFor(invocation).import(path);
  printReport(invocation, report, `Imported ${report.imported} orders under ${report.mode}.`);
  return 0;
};
