import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

const ROOT = join(__dirname, '../..');

const SOUND = `
import { AggregateRoot, blankMemento, type DomainEvent, type Handlers, RuleViolation } from 'ordertrail/kernel';

interface State { readonly lit: boolean; readonly isDeleted: boolean }
type Event = DomainEvent<'Lit', { readonly watts: number }> | DomainEvent<'Doused', {}>;

export class Lamp extends AggregateRoot<State, Event> {
  static readonly #handlers: Handlers<State, Event> = {
    Lit: (lamp, event) => ({ ...lamp, lit: event.data.watts > 0 }),
    Doused: (lamp) => ({ ...lamp, lit: false }),
  };
  constructor() { super(Lamp.#handlers, blankMemento('lamp', { lit: false, isDeleted: false })); }
  light(): void { this.raise({ type: 'Lit', data: { watts: 40 } }); }
}
const lamp = new Lamp();
lamp.light();
new RuleViolation('bulb_blown', 'Any aggregate has codes of its own.');
`;

/** A file of the source, as it would be written in test/. */
const sourceOf = (file) =>
  readFileSync(join(ROOT, file), 'utf8').replace(
    /from '(\.[^']*)'/g,
    (_all, path) => `from '../${join(dirname(file), path)}'`,
  );

const BROKEN = [
  [
    'an event that does not say what is personal in it',
    sourceOf('src/domain/order/personal-data.ts').replace('OrderDeleted: {},', ''),
    /Property 'OrderDeleted' is missing/,
  ],
  [
    'a code of the order that the API has no answer for',
    sourceOf('src/http/problem.ts').replace(/too_many_items.*/, ''),
    /Property 'too_many_items' is missing/,
  ],
  [
    'a code that the order has not declared',
    `${sourceOf('src/domain/order/order-errors.ts')} new OrderRuleViolation('bulb_blown', '');`,
    /'"bulb_blown"' is not assignable/,
  ],
  [
    'a concern without one of its handlers',
    sourceOf('src/domain/order/items/events.ts').replace(/ItemRemoved: \(order.*?\n {2}},/s, ''),
    /Property 'ItemRemoved' is missing/,
  ],
  [
    'a concern that does not say what is personal in an event',
    sourceOf('src/domain/order/fulfilment/events.ts').replace('CheckpointAdded: erasedScan,', ''),
    /Property 'CheckpointAdded' is missing/,
  ],
  [
    "the Order without a concern's handlers",
    sourceOf('src/domain/order/order.ts').replace('...ITEM_HANDLERS,', ''),
    /is missing the following properties .* ItemAdded/,
  ],
  [
    'a language that lacks a sentence',
    sourceOf('src/tracking/languages/de.ts').replace(/exception: .*/, ''),
    /Property 'exception' is missing/,
  ],
  ['a missing handler', SOUND.replace(/Doused: \(lamp.*/, ''), /Property 'Doused' is missing/],
  [
    'a handler for a foreign event',
    SOUND.replace('Doused: (', 'Sold: (lamp: State) => lamp, Doused: ('),
    /'Sold' does not exist/,
  ],
  ['a foreign event', SOUND.replace("type: 'Lit'", "type: 'Sold'"), /'"Sold"' is not assignable/],
  [
    'an event with the wrong data',
    SOUND.replace('watts: 40', "watts: 'forty'"),
    /'string' is not assignable/,
  ],
  [
    'a handler called from outside',
    `${SOUND} Lamp.#handlers.Doused;`,
    /'#handlers' is not accessible outside class/,
  ],
  [
    'an event raised from outside',
    `${SOUND} lamp.raise({ type: 'Doused', data: {} });`,
    /'raise' is protected/,
  ],
  [
    'state changed outside a handler',
    SOUND.replace('light(): void {', '$& this.state.lit = true;'),
    /read-only/,
  ],
  [
    'the Order without one of its handlers',
    sourceOf('src/domain/order/order.ts').replace(/OrderDeleted: \(order.*/, ''),
    /Property 'OrderDeleted' is missing/,
  ],
];

const pathOf = (name) => join(ROOT, 'test', `${name.replaceAll(' ', '-')}.ts`);
let errorsIn;

beforeAll(() => {
  const sources = new Map(
    [['sound', SOUND], ...BROKEN].map(([name, text]) => [pathOf(name), text]),
  );
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram(
    [...sources.keys(), join(ROOT, 'test/support/tally.ts')],
    options,
    host,
  );
  errorsIn = (path) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '),
    );
  };
});

test('sound aggregates compile', () => {
  expect(errorsIn(pathOf('sound'))).toEqual([]);
  expect(errorsIn(join(ROOT, 'test/support/tally.ts'))).toEqual([]);
});

test.each(BROKEN)('%s does not compile', (name, _source, error) => {
  expect(errorsIn(pathOf(name))).toEqual([expect.stringMatching(error)]);
});
