// The whole matrix: every suite, in every mode on every layout, with the engine's real waits.
import { spawnSync } from 'node:child_process';

const STEPS = [
  'npm test',
  'npm run test:slow',
  'node scripts/with-postgres.mjs npm run test:integration',
  'node scripts/with-postgres.mjs --pooled npm run test:integration -- "--testPathPatterns=contract|pooler|planner"',
  'npm run test:browser',
  'npm run test:chaos',
  'npm run test:package',
];

const options = { shell: true, stdio: 'inherit', env: { ...process.env, TEST_MATRIX: 'full' } };
// It goes on after a failure, so that one night's run shows them all.
const failed = STEPS.filter((step) => spawnSync(step, options).status !== 0);
for (const step of failed) console.error(`Failed: ${step}`);
process.exitCode = failed.length > 0 ? 1 : 0;
