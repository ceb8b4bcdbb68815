import { access, constants, stat } from 'node:fs/promises';
import { OperatorError } from 'ordertrail/kernel';
import { loggedProgress } from 'ordertrail/persistence';
import { progressBars } from '../../infrastructure/logging/progress';
import { type Command, Misuse, reporting } from '../command';
import { FileImport } from './file-import';
import type { Format } from './file-order';
import { jsonLines } from './jsonl';
import { shopify } from './shopify/shopify';
import { toRead, toWrite } from './stores';
import { type CurrencyTotals, Totals } from './totals';

const FORMATS = new Map<unknown, Format>([
  ['jsonl', jsonLines],
  ['shopify', shopify],
]);

export const importOrders: Command = (invocation) => {
  const { operands, options, settings, log } = invocation;
  const [path] = operands;
  if (!path) throw new Misuse('import-orders takes a file of old orders.');
  const format = FORMATS.get(options.format ?? (/\.csv$/i.test(path) ? 'shopify' : 'jsonl'));
  if (!format) throw new Misuse('--format takes jsonl or shopify.');
  const isDryRun = options['dry-run'] === true;
  const progress = progressBars() ?? loggedProgress((label, count) => log.info(count, label));

  return reporting(invocation, 'refusals', async (report) => {
    await checkReadable(path);
    const file = await format(path, (message) => log.warn(message));
    const tally = { created: 0, exists: 0, refused: 0 };
    const totals = new Totals();
    await (isDryRun ? toRead : toWrite)(invocation, async (stores) => {
      const task = progress(isDryRun ? 'Checking orders' : 'Importing orders', file.count);
      const outcomes = new FileImport(stores, settings.defaultCurrency).outcomesOf(file.orders);
      for await (const outcome of outcomes) {
        const { result, source } = outcome;
        task.advance(1);
        totals.add(outcome);
        if (typeof result === 'string') {
          tally[result === 'created' ? 'created' : 'exists']++;
          continue;
        }
        tally.refused++;
        const { place, message } = result;
        const text = `Line ${place.line}${source.name ? ` (${source.name})` : ''}: ${message}`;
        // The file's own text must not reach a terminal as control codes, or pass for another line.
        report.add({ ...place, name: source.name, message }, text.replace(/\p{Cc}/gu, ' '));
      }
      task.finish();
    });
    const { created, exists, refused } = tally;
    const count = `${created} ${isDryRun ? 'would be created' : 'created'}, ${exists} there already, ${refused} refused.`;
    const byCurrency = totals.byCurrency();
    report.finish(
      { dryRun: isDryRun, ...tally, totals: byCurrency },
      [count, ...byCurrency.map((one) => describe(one, isDryRun))].join('\n'),
    );
    return refused > 0 ? 1 : 0;
  });
};

async function checkReadable(path: string): Promise<void> {
  const stats = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch(({ code }: NodeJS.ErrnoException) => {
      throw new OperatorError(
        code === 'ENOENT' ? `There is no file ${path}.` : `Cannot read ${path} (${code}).`,
      );
    });
  if (!stats.isFile()) throw new OperatorError(`${path} is a folder or a pipe. Name a file.`);
}

function describe({ currency, stored, file }: CurrencyTotals, isDryRun: boolean): string {
  return `${currency}: ${stored} ${isDryRun ? 'would be stored' : 'stored'}, ${file} in the file.`;
}
