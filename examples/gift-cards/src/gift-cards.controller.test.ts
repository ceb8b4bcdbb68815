import { Test } from '@nestjs/testing';
import { PersistenceModule } from '@ordertrail/engine/persistence';
import { deepStrictEqual } from 'node:assert';
import { test } from 'node:test';
import { GiftCardsController } from './gift-cards.controller.js';
import { giftCards } from './persistence.js';

test('a request that comes twice issues one card', async (t) => {
  const module = await Test.createTestingModule({
    imports: [PersistenceModule.forTesting(), PersistenceModule.forFeature([giftCards])],
    controllers: [GiftCardsController],
  }).compile();
  t.after(() => module.close());
  await module.init();

  const issue = () => module.get(GiftCardsController).issue({ balance: 50, payer: 'Ada' }, 'key');
  deepStrictEqual(await issue(), await issue());
});
