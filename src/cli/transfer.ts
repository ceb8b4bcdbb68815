import { once } from 'node:events';
import { adminFor } from './admin';
import { type Command, Misuse, printReport } from './command';
import { selectionOf } from './selection';

const WRITE_LENGTH = 64 * 1024;

export const exportAll: Command = async (invocation) => {
  const selection = selectionOf(invocation.options);
  const admin = adminFor(invocation);
  let incomplete = 0;
  const onIncomplete = (reason: string): void => {
    incomplete++;
    invocation.log.error(`Exported from its rows alone, if it has any: ${reason}`);
  };
  // Loaded only then, as the API's views bring the web framework with them.
  const texts = selection
    ? (await import('./export-person.js')).personsOrders(admin, selection, onIncomplete)
    : withLineEnds(admin.export(onIncomplete));
  for await (const text of texts) {
    if (process.stdout.write(text)) continue;
    // Output that cannot be written is reported as the process ends.
    if (process.stdout.errored || !(await once(process.stdout, 'drain').catch(() => undefined)))
      return 2;
  }
  return incomplete === 0 ? 0 : 1;
};

/** Many lines at a time, as each write is a system call. */
async function* withLineEnds(lines: AsyncIterable<string>): AsyncGenerator<string> {
  let text = '';
  for await (const line of lines) {
    text += `${line}\n`;
    if (text.length < WRITE_LENGTH) continue;
    yield text;
    text = '';
  }
  yield text;
}

export const importFile: Command = async (invocation) => {
  const [path] = invocation.operands;
  if (!path) throw new Misuse('import takes the file that `ordertrail export` wrote.');
  const report = await adminFor(invocation).import(path);
  printReport(invocation, report, `Imported ${report.imported} orders under ${report.mode}.`);
  return 0;
};
