import { applyDecorators } from '@nestjs/common';
import {
  ApiExtension,
  ApiProperty,
  ApiSchema,
  getSchemaPath,
  type OpenAPIObject,
} from '@nestjs/swagger';
import { Problem, type ProblemCode, PROBLEMS } from '../../http/problem';
import { Is } from './properties';

export type Operation = NonNullable<OpenAPIObject['paths'][string]['get']> &
  Record<string, unknown>;

export const PROBLEMS_EXTENSION = 'x-problem-codes';

@ApiSchema({ name: 'FieldError' })
class FieldErrorView {
  @Is('string', 'The path of a field, or the name of a parameter or header.', 'items[0].quantity')
  field!: string;
  @Is('string', 'What is wrong with it.', 'is required') message!: string;
}

@ApiSchema({ name: 'Problem', description: 'RFC 9457.' })
export class ProblemView {
  @Is('string', 'The code, as a URI.') type!: string;
  @Is('string', 'The same for every problem with this code.') title!: string;
  @Is('integer', 'The HTTP status.') status!: number;
  @Is('string', 'The cause in this case, for people.') detail!: string;

  @ApiProperty({
    type: 'string',
    enum: Object.keys(PROBLEMS),
    description: 'Stable; for programs.',
  })
  code!: string;

  @ApiProperty({ type: [FieldErrorView], required: false, description: 'For invalid input.' })
  errors?: FieldErrorView[];
}

/** The errors of a route, beyond those that every route has. */
export function Problems(...codes: ProblemCode[]): MethodDecorator {
  return applyDecorators(ApiExtension(PROBLEMS_EXTENSION, codes));
}

export function describeProblems(operation: Operation, codes: readonly ProblemCode[]): void {
  for (const status of new Set(codes.map((code) => PROBLEMS[code].status))) {
    const own = codes.filter((code) => PROBLEMS[code].status === status);
    const examples = own.map((code) => [code, { value: exampleOf(code).toJSON() }] as const);
    const existing = operation.responses[status] as { content?: object } | undefined;
    operation.responses[status] = {
      description: own.map((code) => `\`${code}\`: ${PROBLEMS[code].title}.`).join('\n\n'),
      ...((status === 429 || status === 503) && {
        headers: { 'Retry-After': { description: 'In seconds.', schema: { type: 'integer' } } },
      }),
      content: {
        ...existing?.content,
        'application/problem+json': {
          schema: { $ref: getSchemaPath(ProblemView) },
          examples: Object.fromEntries(examples),
        },
      },
    };
  }
}

function exampleOf(code: ProblemCode): Problem {
  return code === 'invalid_request'
    ? Problem.invalid({ field: 'quantity', message: 'is required' })
    : new Problem(code, `${PROBLEMS[code].title}.`);
}
