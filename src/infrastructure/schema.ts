import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Schema } from 'ordertrail/persistence';

/** The service's own tables. Entities and migrations are found by their files, so none needs listing. */
export const SCHEMA: Schema = {
  entities: classesIn(__dirname, /\.entity\.[jt]s$/),
  migrations: classesIn(join(__dirname, 'migrations'), /^[^.]+\.[jt]s$/),
};

function classesIn<Class>(folder: string, pattern: RegExp): Class[] {
  return (
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => pattern.test(file))
      .sort()
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- the files are not known beforehand
      .flatMap((file) => Object.values(require(join(folder, file)) as Record<string, Class>))
  );
}
