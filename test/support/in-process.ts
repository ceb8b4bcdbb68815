import 'reflect-metadata';
import { pino } from 'pino';
import { readSettings } from '../../src/infrastructure/config/settings';
import { startService } from '../../src/service';
import { clientFor } from './client';
import { createStores } from './stores';

export function recordingLogger() {
  const lines = [];
  return {
    lines,
    log: pino({ base: undefined }, { write: (line) => lines.push(JSON.parse(line)) }),
  };
}

/** The whole service, in this process, on a free port. */
export async function start(env, { lines, log } = recordingLogger()) {
  const service = await startService(
    readSettings({ PORT: '0', TRACKING_RATE_LIMIT: '0', ...env }),
    log,
  );
  return { ...service, logs: lines, api: clientFor(service.url) };
}

/** Runs `work` against a service, and stops it afterwards. */
export async function serving(env, work) {
  const service = await start(env);
  try {
    return await work(service.api, service);
  } finally {
    await service.stop();
  }
}

/** One service on empty stores for a whole `describe`. The result is filled in before its tests. */
export function useService(layout, env = {}) {
  const context = {};
  beforeAll(async () => {
    context.stores = await createStores(layout);
    Object.assign(context, await start({ ...context.stores.env, ...env }));
  });
  afterAll(async () => {
    await context.stop?.();
    await context.stores?.remove();
  });
  return context;
}
