import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Logger } from 'pino';
import { createHttpServer } from './api/http/http-server';
import { AppModule } from './app.module';
import { OperatorError } from './application/operator-error';
import type { Settings } from './infrastructure/config/settings';
import { OrderStorage } from './infrastructure/persistence/order-storage';
import { Stores } from './infrastructure/persistence/stores';
import { checkNotBehind } from './infrastructure/switching/check-not-behind';
import { progressFor } from './infrastructure/logging/progress';

export interface Service {
  readonly url: string;
  readonly app: NestFastifyApplication;
  readonly storage: OrderStorage;
  /** Finishes the requests in flight, then lets go of the stores. */
  stop(): Promise<void>;
}

/** A request takes 10 seconds at most; a connection that is open after this is stalling. */
const DRAIN_MS = 12_000;

/** Migrates, switches if the settings call for it, and only then listens. */
export async function startService(settings: Settings, log: Logger): Promise<Service> {
  const storage = await OrderStorage.open(await Stores.create(settings, log), progressFor(log));
  let app: NestFastifyApplication | undefined;
  const stop = async (): Promise<void> => {
    if (app) await drain(app);
    await storage.close();
  };
  try {
    await checkNotBehind(storage.orders, storage.arrangement);
    app = await createHttpServer(AppModule.with(settings, storage), settings, log);
    return { url: await listen(app, settings), app, storage, stop };
  } catch (error) {
    await stop();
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
  await app.close();
  clearInterval(sweeping);
  clearTimeout(giveUp);
}
