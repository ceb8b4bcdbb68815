// Loaded into the service with --require: it gives the orders a subscriber, which notes each change.
require('reflect-metadata');
const { appendFileSync } = require('node:fs');
const { OnChange } = require('ordertrail/persistence');
const { orderType } = require('../../dist/infrastructure/orders/order-type.js');
const { WebhookService } = require('../../dist/infrastructure/webhooks/webhook-service.js');

// Any provider of the service would do.
WebhookService.prototype.note = ({ aggregateId, events }) => {
  // Now and then it fails, so that kills also meet retries and the changes that wait behind them.
  if (Math.random() < 0.01) throw new Error('Not now');
  const noted = events.map(({ type, version }) => ({ aggregateId, type, version }));
  appendFileSync(
    process.env.SUBSCRIBER_LOG,
    noted.map((one) => `${JSON.stringify(one)}\n`).join(''),
  );
};
OnChange(orderType, { name: 'crash-test' })(WebhookService.prototype, 'note');
