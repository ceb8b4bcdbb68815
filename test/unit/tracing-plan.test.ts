import { planTracing } from '../../src/infrastructure/tracing/tracing-plan';

const ENDPOINT = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://collector.test:4318' };

test.each([
  [{}, undefined],
  [{ OTEL_SERVICE_NAME: 'orders', OTEL_PROPAGATORS: 'b3' }, undefined],
  [ENDPOINT, ['http/protobuf']],
  [{ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'https://collector.test/in' }, ['http/protobuf']],
  [{ OTEL_TRACES_EXPORTER: 'otlp, console' }, ['http/protobuf', 'console']],
  [{ ...ENDPOINT, OTEL_SDK_DISABLED: 'TRUE' }, undefined],
  [{ ...ENDPOINT, OTEL_SDK_DISABLED: 'false' }, ['http/protobuf']],
  [{ ...ENDPOINT, OTEL_TRACES_EXPORTER: 'none' }, undefined],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'a.test:4317', OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' }, ['grpc']],
  [
    {
      ...ENDPOINT,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
      OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: 'http/json',
    },
    ['http/json'],
  ],
])('%j exports by %j', (variables, exporters) => {
  const warn = jest.fn();
  expect(planTracing(variables, warn)?.exporters).toEqual(exporters);
  expect(warn).not.toHaveBeenCalled();
});

test.each([
  ['OTEL_EXPORTER_OTLP_ENDPOINT', 'hunter2.test:4318', undefined],
  ['OTEL_TRACES_EXPORTER', 'hunter2', undefined],
  ['OTEL_EXPORTER_OTLP_PROTOCOL', 'hunter2', { exporters: ['http/protobuf'], joinsTraces: true }],
  ['OTEL_PROPAGATORS', 'hunter2', { exporters: ['http/protobuf'], joinsTraces: false }],
])('%s=%s gets a warning that names it, and does not quote it', (name, value, plan) => {
  const warn = jest.fn();
  expect(planTracing({ ...ENDPOINT, [name]: value }, warn)).toEqual(plan);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(new RegExp(`^${name} (?!.*hunter2)`))]]);
});
