import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { command, option } from '../../packages/engine/src/persistence/config/vocabulary';
import { VARIABLES, VOCABULARY } from '../../src/infrastructure/config/vocabulary';
import { ROOT } from '../support/shell';

test.each([
  [['migrate'], '`admin.migrate()`', '`ordertrail migrate`'],
  [['switch', 'events'], "`admin.switch('events')`", '`ordertrail switch events`'],
  [
    ['verify', { repair: true }],
    '`admin.verify({ repair: true })`',
    '`ordertrail verify --repair`',
  ],
  [
    ['resolve', { ids: ['7'], keep: 'rows' }],
    "`admin.resolve({ ids: [ '7' ], keep: 'rows' })`",
    '`ordertrail resolve --keep rows 7`',
  ],
])(
  'the command %j is a method for a host, and a command line for the service',
  (args, ...words) => {
    expect([command(...args), VOCABULARY.command(...args)]).toEqual(words);
  },
);

test.each([
  [['eventStoreUrl'], '`eventStoreUrl`', 'EVENT_STORE_URL'],
  [['mode', 'auto'], "`mode: 'auto'`", 'PERSISTENCE=auto'],
])('the option %j is a field for a host, and a variable for the service', (args, ...words) => {
  expect([option(...args), VOCABULARY.option(...args)]).toEqual(words);
});

test("the engine's source names none of the service's variables and commands", () => {
  const folder = join(ROOT, 'packages/engine/src');
  const words = new RegExp(`\\b(${Object.values(VARIABLES).join('|')})\\b|ordertrail [a-z$]`);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((file) => words.test(readFileSync(join(folder, file), 'utf8')))).toEqual([]);
});
