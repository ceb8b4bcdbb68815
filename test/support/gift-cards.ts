import { Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { giftCards } from '../../examples/gift-cards/src/persistence';
import { readSettings } from '../../src/infrastructure/config/settings';
import { PersistenceAdmin, PersistenceModule } from 'ordertrail/persistence';

export { GiftCard } from '../../examples/gift-cards/src/gift-card';
export { giftCards };

export const optionsOf = (env) => readSettings(env).persistence;

/** A host with one aggregate, for the length of `work`. */
export async function hosting(env, work, { aggregate = giftCards, imports = [] } = {}) {
  const logged = [];
  const keep = (message) => void logged.push(message);
  @Module({ imports: [PersistenceModule.forFeature([aggregate])] })
  class Feature {}
  const root = PersistenceModule.forRootAsync({
    useFactory: async () => optionsOf(env),
  });
  const app = await Test.createTestingModule({ imports: [...imports, Feature, root] })
    .setLogger({ log: keep, warn: keep, error: keep })
    .compile();
  try {
    await app.init();
    return await work({
      app,
      logged,
      cards: app.get(aggregate.token),
      admin: app.get(PersistenceAdmin),
    });
  } finally {
    await app.close();
  }
}
