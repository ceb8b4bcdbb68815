import { context, propagation, trace } from '@opentelemetry/api';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { GroupCommit } from '../../src/persistence/database/batching/group-commit';
import { GiftCard, hosting } from '../../../../test/support/gift-cards';
import { databaseLayouts, useFreshStores } from '../../../../test/support/stores';

const fresh = useFreshStores();
const exporter = new InMemorySpanExporter();
beforeAll(() =>
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register(),
);
afterAll(() => [trace, context, propagation].forEach((api) => api.disable()));

const inTrace = (work) =>
  trace.getTracer('host').startActiveSpan('host', async (span) => {
    await work().finally(() => span.end());
    return span.spanContext().traceId;
  });

for (const layout of databaseLayouts()) {
  test(`a host's own SDK gets each caller's command, load and commit: ${layout}`, async () => {
    await hosting((await fresh(layout)).env, async ({ cards }) => {
      const issued = Array.from({ length: 9 }, () => GiftCard.issue(100, 'Payer'));
      await Promise.all(issued.map((card) => cards.create(card)));
      exporter.reset();
      const traces = await Promise.all(
        issued.map(({ id }) => inTrace(() => cards.change(id, {}, (card) => card.redeem(1)))),
      );
      const spans = exporter.getFinishedSpans().filter(({ name }) => name !== 'database.query');
      for (const id of traces) {
        const own = spans.filter((span) => span.spanContext().traceId === id);
        expect(own.map(({ name }) => name)).toEqual([
          'gift_card.load',
          'gift_card.commit',
          'gift_card.command',
          'host',
        ]);
      }
      expect(spans).toHaveLength(4 * traces.length);
    });
  });
}

test('a shared transaction runs in the trace of a caller who is in it', async () => {
  const active = () => trace.getActiveSpan().spanContext().traceId;
  const groups = [];
  const commits = new GroupCommit(async (writes) => {
    groups.push({ ranIn: active(), members: writes.map(({ traceId }) => traceId) });
  });
  const commit = (_, n) => inTrace(() => commits.commit(`${n}`, [{ rows: [], traceId: active() }]));
  await Promise.all(Array.from({ length: 100 }, commit));
  expect(groups.length).toBeGreaterThan(1);
  for (const { ranIn, members } of groups) expect(members).toContain(ranIn);
});
