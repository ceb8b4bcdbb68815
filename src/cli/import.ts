import { Importer } from '../persistence/transfer/importer';
import { type Command, Misuse, print } from './command';
import { inContext } from './context';

export const importFile: Command = async (invocation) => {
  const [path] = invocation.operands;
  if (!path) throw new Misuse('import takes the file that `ordertrail export` wrote.');
  const report = await inContext(invocation, (context) => context.get(Importer).load(path), {
    migrate: true,
  });
  print(
    invocation.json
      ? JSON.stringify(report)
      : `Imported ${report.imported} orders under ${report.mode}.`,
  );
  return 0;
};
