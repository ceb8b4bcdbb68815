import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as kernel from '@ordertrail/engine/kernel';
import { PersistenceErrorsFilter } from '@ordertrail/engine/persistence';
import { Controller, Get, Param } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { ROOT } from '../../../../test/support/shell';

test('each error has the status that the docs give it', () => {
  const page = readFileSync(join(ROOT, 'docs/engine.md'), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)` .*\| (\d{3}) +\|$/gm)];
  expect(rows.length).toBeGreaterThan(12);
  for (const [, name, status] of rows)
    expect([name, kernel.httpStatusOf(new kernel[name]('a', 'b')) ?? 500]).toEqual([
      name,
      Number(status),
    ]);
});

test("the filter answers with the code, and keeps a store's address to the log", async () => {
  const errors = {
    rule: new kernel.RuleViolation('low_balance', 'Too little is left.'),
    value: new kernel.InvalidValue('must be a string', 'sku'),
    outage: new kernel.EventStoreBehind('db.internal is behind'),
    fault: new kernel.UnreadableRows('db.internal is damaged'),
  };
  @Controller()
  class Failing {
    @Get(':name')
    fail(@Param('name') name) {
      throw errors[name];
    }
  }
  const error = jest.fn();
  const module = await Test.createTestingModule({
    controllers: [Failing],
    providers: [{ provide: APP_FILTER, useClass: PersistenceErrorsFilter }],
  })
    .setLogger({ log() {}, warn() {}, error })
    .compile();
  const app = await module.createNestApplication(new FastifyAdapter()).init();
  const answers = await Promise.all(
    Object.keys(errors).map((url) => app.inject({ url: `/${url}` })),
  );
  await app.close();
  expect(answers.map((answer) => answer.json())).toEqual([
    { statusCode: 409, code: 'low_balance', message: 'Too little is left.' },
    { statusCode: 400, message: 'sku must be a string' },
    { statusCode: 503, message: 'Try again shortly.' },
    { statusCode: 500, message: 'Internal server error' },
  ]);
  expect(error.mock.calls.map(([message]) => message)).toContain('db.internal is behind');
});
