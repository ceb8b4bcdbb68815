import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { prebuilt } from './installing';
import { run } from './shell';

/** They are held together, so that no two are the same. */
async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((one) => new Promise((resolve) => one.once('listening', resolve))));
  const ports = servers.map((one) => String(one.address().port));
  await Promise.all(servers.map((one) => new Promise((resolve) => one.close(resolve))));
  return ports;
}

/** Runs a guide as it is printed, and looks for the answers that it promises. Gives its files. */
export async function follow(cwd, page, promiseCount, env) {
  const blocks = [...page.matchAll(/^```\w+(?: title="(.+)")?\n([^]*?)^```\n+(?=(.*))/gm)];
  const script = blocks.map(([, file, text]) =>
    file ? `cat > ${file} <<'END'\n${text}END` : `echo STEP\n${text}`,
  );
  const path = `${cwd}.sh`;
  writeFileSync(path, `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${script.join('\n')}`);
  const [PORT, OLD_PORT] = await freePorts(2);

  const output = await run(cwd, 'bash', ['-e', path], { ...prebuilt, PORT, OLD_PORT, ...env });
  const steps = output.split('STEP\n').slice(1);
  const promises = blocks
    .filter(([, file]) => !file)
    .map(([, , , after]) => after.match(/(?<=`)"\w+":[^`]+(?=`)/g) ?? []);
  expect(promises.flat()).toHaveLength(promiseCount);
  for (const [n, promised] of promises.entries())
    for (const text of promised) expect(steps[n]).toContain(text);
  return blocks.filter(([, file]) => file);
}
