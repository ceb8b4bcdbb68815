import { ApiProperty, ApiSchema, getSchemaPath } from '@nestjs/swagger';
import { CHANGE_TYPES, type ChangeType } from '../../application/ports/change-feed';
import type { Operation } from '../openapi/problems';
import { One, Time } from '../openapi/properties';
import { ChangeView } from './change-view';

@ApiSchema({ name: 'Delivery', description: 'What a webhook is sent.' })
export class DeliveryView {
  @ApiProperty({ type: 'string', enum: CHANGE_TYPES, description: 'As in `data`.' })
  type!: ChangeType;

  @Time('When the change was recorded.') timestamp!: string;
  @One(ChangeView, 'The entry of the change feed.') data!: ChangeView;
}

const HEADERS = {
  'webhook-id': "The entry's id. It is the same in every attempt.",
  'webhook-timestamp': 'When this attempt was made, in seconds since 1970.',
  'webhook-signature':
    'For each secret, `v1,` and the HMAC-SHA256 of `id.timestamp.body` in base64, with spaces between.',
};

/** The request that the service makes. OpenAPI 3.0 has a place for it only as an extension. */
export const DELIVERY: Operation = {
  operationId: 'receiveChange',
  tags: ['Changes'],
  summary: 'A change, posted to a webhook',
  description:
    'Follows the Standard Webhooks specification. It comes at least once, and in order for each ' +
    'order. `ordertrail webhooks test` sends the type `webhook.test`, which names no order.',
  security: [],
  parameters: Object.entries(HEADERS).map(([name, description]) => ({
    name,
    description,
    in: 'header',
    required: true,
    schema: { type: 'string' },
  })),
  requestBody: {
    required: true,
    content: { 'application/json': { schema: { $ref: getSchemaPath(DeliveryView) } } },
  },
  responses: {
    '2XX': { description: 'Accepted.' },
    410: { description: 'Stops the webhook. Its changes wait for `ordertrail webhooks resend`.' },
    429: { description: 'Pauses the whole webhook, for its `Retry-After`.' },
    '4XX': { description: 'Tried again later, and not before any `Retry-After`.' },
    default: { description: 'Tried again likewise. A redirect is not followed.' },
  },
};
