import 'reflect-metadata';
import { Controller, Get } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { AppModule } from '../../src/app.module';
import { Access } from '../../src/http/route';
import { readSettings } from '../../src/infrastructure/config/settings';
import { recordingLogger } from '../support/in-process';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

@Controller('probe')
class ProbeController {
  @Get('public')
  @Access('public')
  open() {}

  @Get('write')
  @Access('write')
  closed() {}

  @Get('unmarked')
  unmarked() {}
}

let app;
const routes = [];

// The application without `createHttpServer`, so that no hook refuses a request before the guard.
beforeEach(async () => {
  const settings = readSettings({
    ...(await fresh('sqlite')).env,
    OIDC_ISSUER: 'http://127.0.0.1:1',
    OIDC_CLIENT_ID: 'console',
    OIDC_CLIENT_SECRET: 'a-secret-of-the-console-0123456789',
    OIDC_ROLES: 'staff:write',
    PUBLIC_URL: 'http://127.0.0.1:3000',
  });
  const root = await Test.createTestingModule({
    imports: [AppModule.forRoot(settings, recordingLogger().log)],
    controllers: [ProbeController],
  }).compile();
  const adapter = new FastifyAdapter();
  const fastify = adapter.getInstance();
  fastify.addHook('onRoute', ({ url, config }) => void routes.push({ url, ...config }));
  fastify.addHook('onRequest', async (request) => {
    const { role } = request.headers;
    Object.assign(request, { role: role ?? null, caller: role ? 'tester' : null });
  });
  app = await root.createNestApplication(adapter).init();
});
afterEach(() => app.close());

test('every route states its access', () => {
  expect(routes.map(({ url }) => url)).toEqual(
    expect.arrayContaining(['/orders', '/tracking', '/console', '/console/sign-in/callback']),
  );
  const unmarked = routes.filter(({ access }) => !access).map(({ url }) => url);
  expect(new Set(unmarked)).toEqual(new Set(['/probe/unmarked']));
});

test('the guard goes by the role, and lets nobody into a route that states no access', async () => {
  const callers = [{}, { role: 'read' }, { role: 'write' }, { role: 'admin' }];
  const statusesOf = (url) =>
    Promise.all(callers.map(async (headers) => (await app.inject({ url, headers })).statusCode));
  expect(await statusesOf('/probe/public')).toEqual([200, 200, 200, 200]);
  expect(await statusesOf('/probe/write')).toEqual([401, 403, 200, 200]);
  expect(await statusesOf('/probe/unmarked')).toEqual([403, 403, 403, 403]);
});
