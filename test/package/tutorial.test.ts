import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { follow } from '../support/following';
import { engineTarball, folder, tarball } from '../support/installing';
import { inFullMatrix } from '../support/matrix';
import { hasCommit, RELEASES } from '../support/releases';
import { ROOT, run } from '../support/shell';

test("the tutorial runs as printed, and its files are the example's", async () => {
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const files = await follow(folder('tutorial'), page, 6, { ENGINE: await engineTarball() });
  expect(files).toHaveLength(7);
  for (const [, file, text] of files)
    expect(text).toBe(readFileSync(join(ROOT, 'examples/gift-cards', file), 'utf8'));
}, 900_000);

(hasCommit(RELEASES['0.3']) ? inFullMatrix : test.skip)(
  "the tutorial of 0.3 runs as printed, on the service's package",
  async () => {
    const page = await run(ROOT, 'git', ['show', `${RELEASES['0.3']}:docs/tutorial.md`]);
    expect(await follow(folder('released'), page, 6, { ORDERTRAIL: await tarball() })).toHaveLength(
      7,
    );
  },
  900_000,
);
