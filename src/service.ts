import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { OperatorError } from 'ordertrail/kernel';
import { Instance } from 'ordertrail/persistence';
import type { Logger } from 'pino';
import { serveOpenApi } from './api/openapi/openapi';
import { createHttpServer } from './http/http-server';
import { AppModule } from './app.module';
import type { Settings } from './infrastructure/config/settings';
import { startTracing } from './infrastructure/tracing/start-tracing';

export interface Service {
  readonly url: string;
  readonly app: NestFastifyApplication;
  /** Settles, with the reason, if this instance may no longer use the stores. */
  readonly isShutOut: Promise<Error>;
  /** Finishes the requests in flight, then lets go of the stores. */
  stop(): Promise<void>;
}

/** A request takes 10 seconds at most; a connection that is open after this is stalling. */
const DRAIN_MS = 12_000;

/** Nest's lifecycle hooks migrate, switch and catch up; only then does it listen. */
export async function startService(settings: Settings, log: Logger): Promise<Service> {
  const tracing = await startTracing(settings.openTelemetry, log);
  const app = await createHttpServer(AppModule.forRoot(settings, log), settings, log);
  serveOpenApi(app);
  try {
    await app.init();
    const { isShutOut } = app.get(Instance);
    const stop = (): Promise<void> => drain(app).finally(() => tracing?.stop());
    return { url: await listen(app, settings), app, isShutOut, stop };
  } catch (error) {
    await app.close();
    throw error;
  }
}

async function listen(app: NestFastifyApplication, { host, port }: Settings): Promise<string> {
  try {
    await app.listen(port, host);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new OperatorError(
      code === 'EADDRINUSE'
        ? `Port ${port} on ${host} is in use. Stop what uses it, or set PORT.`
        : `Cannot listen on ${host}, port ${port} (${code}). Check HOST and PORT.`,
    );
  }
  const address = app.getHttpServer().address() as { port: number };
  return `http://${host.includes(':') ? `[${host}]` : host}:${address.port}`;
}

async function drain(app: NestFastifyApplication): Promise<void> {
  const server = app.getHttpServer();
  // A kept-alive connection falls idle only once its last request is answered.
  const sweeping = setInterval(() => server.closeIdleConnections(), 20);
  const giveUp = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  // Nest would close it only after its first shutdown hooks, which the requests in flight still need.
  await app.getHttpAdapter().close();
  clearInterval(sweeping);
  clearTimeout(giveUp);
  await app.close();
}
