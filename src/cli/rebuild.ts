import { OrderStorage } from '../infrastructure/persistence/order-storage';
import { Stores } from '../infrastructure/persistence/stores';
import { rebuild as rebuildRows } from '../infrastructure/switching/rebuild';
import { readSetup } from '../infrastructure/switching/setup';
import { progressFor } from '../infrastructure/logging/progress';
import { type Command, type Invocation, StreamedReport } from './command';
import { withBothSides } from './recorded-stores';

export const rebuild: Command = async (invocation) => {
  const report = new StreamedReport(invocation.json, 'failures');
  try {
    await adoptIfNew(invocation);
    return await withBothSides(invocation, true, async (sides, mode) => {
      const tally = await rebuildRows(sides, mode, progressFor(invocation.log), (id, reason) =>
        report.add({ id, reason }, `Order ${id}: ${reason}`),
      );
      const { streams, rebuilt, failed } = tally;
      const text = `Replayed ${streams} streams under ${mode}: ${rebuilt} orders rebuilt, ${failed} failed.`;
      report.finish({ mode, ...tally }, text);
      return failed === 0 ? 0 : 1;
    });
  } catch (error) {
    report.abandon(error);
    throw error;
  }
};

/** A new database has no setup to keep to, so it takes the one in the settings. */
async function adoptIfNew({ settings, log }: Invocation): Promise<void> {
  if (!settings.eventStore || settings.mode === 'state') return;
  const stores = await Stores.create(settings, log);
  try {
    await stores.openDatabase();
    if ((await readSetup(stores.database)).record.mode) return;
    await (await OrderStorage.open(stores, progressFor(log))).close();
  } finally {
    await stores.close();
  }
}
