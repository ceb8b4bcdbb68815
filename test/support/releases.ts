import { transformSync } from '@swc/core';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = join(__dirname, '../..');

export const RELEASES = { '0.1': '5c02cdf', '0.2': 'd4aa732', '0.3': '7840357' };
export const LAST_RELEASE = Object.values(RELEASES).at(-1);

/** False in a shallow clone, or a copy without its history. */
export const hasCommit = (commit) =>
  spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: ROOT }).status === 0;

/** Transpiles a commit's source into `folder`, on today's dependencies. Gives its `main.js`. */
export function buildRelease(commit, folder) {
  mkdirSync(folder, { recursive: true });
  const archive = ['archive', commit, 'src', 'package.json'];
  const input = execFileSync('git', archive, { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x'], { cwd: folder, input });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const sources = readdirSync(join(folder, 'src'), { recursive: true, encoding: 'utf8' });
  for (const source of sources.filter((name) => name.endsWith('.ts'))) {
    const { code } = transformSync(readFileSync(join(folder, 'src', source), 'utf8'), {
      swcrc: false,
      jsc: {
        target: 'es2022',
        parser: { syntax: 'typescript', decorators: true },
        transform: {
          legacyDecorator: true,
          decoratorMetadata: true,
          useDefineForClassFields: false,
        },
      },
      module: { type: 'commonjs' },
    });
    const target = join(folder, 'dist', source.replace(/\.ts$/, '.js'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, code);
  }
  return join(folder, 'dist/main.js');
}
