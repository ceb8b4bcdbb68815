import { type Mode, PersistenceAdmin } from '@ordertrail/engine/persistence';
import { options, tickets } from './persistence.js';

const admin = new PersistenceAdmin(options, [tickets]);
const [name = '', operand] = process.argv.slice(2);
const commands: Record<string, () => Promise<object>> = {
  switch: () => admin.switch(operand as Mode),
  verify: () => admin.verify({ repair: operand === '--repair', onFinding: console.error }),
  rebuild: () => admin.rebuild({ onFailure: console.error }),
};
const command = commands[name] ?? (() => Promise.reject(new Error(`No command "${name}".`)));
void command().then((report) => console.log(JSON.stringify(report)));
