import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { VERSION } from '../../application/version';
import { DELIVERY, DeliveryView } from '../changes/delivery-docs';
import { ACCESS_EXTENSION } from '../../http/route';
import { EXAMPLE_STORY } from '../orders/example-story';
import type { ProblemCode } from '../../http/problem';
import { describeProblems, type Operation, PROBLEMS_EXTENSION, ProblemView } from './problems';
import { replaceStandInIds } from './stand-in-ids';

const DESCRIPTION = `Creates and tracks orders.

Every change answers with the whole order and its \`ETag\`, and takes \`If-Match\` and
\`Idempotency-Key\`. Errors are RFC 9457 problems with a stable \`code\`.

The examples fit together: create the example order, and the other routes are filled in with its id.
Add the teapot and the postage, pay, confirm it, ship it, add a scan and deliver it. Then one mug is
returned, received, credited and refunded.

An id such as \`00000000-0000-4000-8000-000000000000\` stands for the order's first item, parcel,
transaction, credit or return. Swagger UI at \`/docs\` puts in the real one as it sends the request.`;

/** The document is built when it is first asked for, which keeps it out of the start. */
export function serveOpenApi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => buildDocument(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Ordertrail API',
    swaggerOptions: {
      // Swagger UI would otherwise send the document's address to an outside validator.
      validatorUrl: null,
      requestInterceptor: replaceStandInIds,
    },
  });
}

function buildDocument(app: INestApplication): OpenAPIObject {
  const base = new DocumentBuilder()
    .setTitle('Ordertrail')
    .setDescription(DESCRIPTION)
    .setVersion(VERSION)
    .setLicense('MIT', 'https://opensource.org/license/mit')
    .addServer('/')
    .addBearerAuth({
      type: 'http',
      bearerFormat: 'secret',
      description: 'A secret from API_KEYS, or an access token for OIDC_AUDIENCE.',
    })
    .addTag('Orders', 'Create, change and read orders.')
    .addTag('Payments', 'Money that moved, credits, returns and the sales report.')
    .addTag('Tracking', 'What a customer may see. No key is needed.')
    .addTag('Changes', 'What has changed, for other systems.')
    .addTag('Operations', 'Health, metrics and the state of the stores.')
    .addExtension('x-webhooks', { change: { post: DELIVERY } })
    .build();
  const document = SwaggerModule.createDocument(app, base, {
    extraModels: [ProblemView, DeliveryView],
    operationIdFactory: (_controller, method) => method,
  });
  for (const methods of Object.values(document.paths)) {
    for (const operation of Object.values(methods)) {
      addWhatAllRoutesShare(operation as Operation);
      addExamples(operation as Operation);
    }
  }
  for (const schema of Object.values(document.components?.schemas ?? {})) allowNull(schema);
  return document;
}

function addWhatAllRoutesShare(operation: Operation): void {
  const isPublic = operation[ACCESS_EXTENSION] === 'public';
  operation.security = isPublic ? [] : [{ bearer: [] }];
  describeProblems(operation, [
    'invalid_request',
    ...((isPublic
      ? []
      : ['unauthorized', 'forbidden', 'rate_limited', 'provider_unavailable']) as ProblemCode[]),
    'foreign_origin',
    ...((operation[PROBLEMS_EXTENSION] ?? []) as ProblemCode[]),
    'internal_error',
  ]);
  delete operation[PROBLEMS_EXTENSION];
}

function addExamples({ operationId = '', requestBody }: Operation): void {
  const examples = EXAMPLE_STORY[operationId];
  const body = requestBody && 'content' in requestBody && requestBody.content['application/json'];
  if (body && examples) body.examples = examples;
}

/** In OpenAPI 3.0, `nullable` beside `allOf` or `oneOf` admits no null, as their schemas forbid it. */
function allowNull(schema: object): void {
  const { properties = {} } = schema as { properties?: Record<string, Record<string, unknown>> };
  for (const [name, { nullable, allOf, oneOf, description, example }] of Object.entries(
    properties,
  )) {
    const choices: unknown = allOf ?? oneOf;
    if (!nullable || !Array.isArray(choices)) continue;
    const orNull = { type: 'object', nullable, enum: [null] };
    properties[name] = { description, example, oneOf: [...(choices as unknown[]), orNull] };
  }
}
