import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { engineTarball, folder, prebuilt, tarball } from '../support/installing';
import { hasCommit, RELEASES } from '../support/releases';
import { ROOT, run } from '../support/shell';

/** Runs a tutorial as it is printed, and looks for the answers that it promises. Gives its files. */
async function follow(name, page, env) {
  const blocks = [...page.matchAll(/^```\w+(?: title="(.+)")?\n([^]*?)^```\n+(.*)/gm)];
  const script = blocks.map(([, file, text]) =>
    file ? `cat > ${file} <<'END'\n${text}END` : `echo STEP\n${text}`,
  );
  const cwd = folder(name);
  const path = join(cwd, '..', `${name}.sh`);
  writeFileSync(path, `trap 'kill $server 2>/dev/null || true' EXIT\n${script.join('\n')}`);
  const free = createServer().listen(0, '127.0.0.1');
  await new Promise((resolve) => free.once('listening', resolve));
  const PORT = String(free.address().port);
  await new Promise((resolve) => free.close(resolve));

  const output = await run(cwd, 'bash', ['-e', path], {
    ...prebuilt,
    PORT,
    ...env,
  });
  const steps = output.split('STEP\n').slice(1);
  const promises = blocks
    .filter(([, file]) => !file)
    .map(([, , , after]) => after.match(/(?<=`)"\w+":[^`]+(?=`)/g) ?? []);
  expect(promises.flat()).toHaveLength(6);
  for (const [n, promised] of promises.entries())
    for (const text of promised) expect(steps[n]).toContain(text);
  return blocks.filter(([, file]) => file);
}

test("the tutorial runs as printed, and its files are the example's", async () => {
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const files = await follow('tutorial', page, { ENGINE: await engineTarball() });
  expect(files).toHaveLength(7);
  for (const [, file, text] of files)
    expect(text).toBe(readFileSync(join(ROOT, 'examples/gift-cards', file), 'utf8'));
}, 900_000);

(hasCommit(RELEASES['0.3']) ? test : test.skip)(
  "the tutorial of 0.3 runs as printed, on the service's package",
  async () => {
    const page = await run(ROOT, 'git', ['show', `${RELEASES['0.3']}:docs/tutorial.md`]);
    expect(await follow('released', page, { ORDERTRAIL: await tarball() })).toHaveLength(7);
  },
  900_000,
);
