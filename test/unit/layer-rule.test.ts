import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const IMPORTS = [
  ['kernel/x.ts', '@nestjs/common', false],
  ['kernel/x.ts', '../../../../src/domain/order/order', false],
  ['domain/order/x.ts', '../../application/order-search', false],
  ['domain/x.ts', '@nestjs/common', false],
  ['domain/x.ts', 'typeorm', false],
  ['domain/order/x.ts', 'ordertrail/kernel', true],
  ['application/x.ts', '../infrastructure/logging/logger', false],
  ['application/x.ts', '../http/problem', false],
  ['application/x.ts', 'fastify', false],
  ['application/x.ts', '../domain/order/order', true],
  ['api/x.ts', '../infrastructure/config/settings', false],
  ['api/x.ts', '../application/order-search', true],
  ['api/x.ts', '../http/problem', true],
  ['api/x.ts', '../console/paths', false],
  ['api/orders/x.ts', '../../tracking/page', false],
  ['http/x.ts', '../api/orders/order-view', false],
  ['http/access/x.ts', '../../console/access/sessions', false],
  ['http/x.ts', '../tracking/pages', false],
  ['http/x.ts', '../infrastructure/config/settings', false],
  ['console/x.ts', '../api/orders/order-bodies', true],
  ['console/x.ts', '../tracking/page', false],
  ['console/x.ts', 'typeorm', false],
  ['tracking/x.ts', '../api/orders/order-view', true],
  ['tracking/x.ts', '../console/paths', false],
  ['tracking/x.ts', '../cli/command', false],
  ['cli/x.ts', '../api/orders/order-view', true],
  ['cli/x.ts', '../console/words', false],
  ['domain/x.ts', '../tracking/masking', false],
  ['infrastructure/x.ts', '../api/orders/order-view', false],
  ['infrastructure/x.ts', '../http/problem', false],
  ['persistence/sync/x.ts', '@eventstore/db-client', false],
  ['persistence/sync/x.ts', '../mapping/aggregate-type', true],
  ['persistence/mapping/x.ts', '../sync/relay', false],
  [
    'persistence/database/engines/x.ts',
    '../../../../../../src/infrastructure/orders/order.entity',
    false,
  ],
  ['persistence/x.ts', 'ordertrail/kernel', false],
  ['kernel/x.ts', '../persistence', false],
  [
    'infrastructure/orders/x.ts',
    '../../../packages/engine/src/persistence/database/database',
    false,
  ],
  ['infrastructure/orders/x.ts', 'ordertrail/persistence', true],
  ['domain/order/x.ts', '../../../packages/engine/src/kernel', false],
  ['application/x.ts', 'ordertrail/persistence', false],
  ['x.ts', '../packages/engine/dist/persistence/runtime', false],
  ['cli/x.ts', '../../packages/engine/src/persistence/sync/relay', false],
  ['cli/x.ts', 'ordertrail/persistence', true],
  ['cli/x.ts', '@eventstore/db-client', false],
  ['persistence/event-store/eventstoredb/x.ts', '@eventstore/db-client', true],
];

// ESLint loads its configuration as an ES module, which it cannot do inside Jest.
const LINT = `
  import { ESLint } from 'eslint';
  import ts from 'typescript-eslint';
  const eslint = new ESLint({ overrideConfig: ts.configs.disableTypeChecked });
  const rules = [];
  for (const [file, target] of JSON.parse(process.argv[1])) {
    const filePath = (/^(kernel|persistence)/.test(file) ? 'packages/engine/src/' : 'src/') + file;
    const [result] = await eslint.lintText('import "' + target + '";', { filePath });
    rules.push(result.messages.map((message) => message.ruleId));
  }
  console.log(JSON.stringify(rules));`;

test('the linter lets imports point inwards only', () => {
  const args = ['--input-type=module', '--eval', LINT, JSON.stringify(IMPORTS)];
  const rules = JSON.parse(execFileSync(process.execPath, args, { cwd: join(__dirname, '../..') }));
  expect(IMPORTS.map(([file, target], index) => [file, target, rules[index]])).toEqual(
    IMPORTS.map(([file, target, allowed]) => [
      file,
      target,
      allowed ? [] : ['no-restricted-imports'],
    ]),
  );
});
