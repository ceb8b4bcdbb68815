import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { RuleViolation } from 'ordertrail/kernel';
import type { ImportOutcome } from '../../application/order-imports';
import { RefusedStep } from '../../domain/order/importing/step';
import { toProblem } from '../../http/problem-filter';
import { ProblemView } from '../openapi/problems';
import { Many, One, OneOf } from '../openapi/properties';
import { Problem } from '../../http/problem';

@ApiSchema({ name: 'ImportResult' })
class ImportResultView {
  @OneOf(
    ['created', 'exists', 'refused'],
    '`exists`: an order has this tracking number, be it deleted or erased, and is left as it is.',
  )
  result!: ImportOutcome['result'];

  @ApiProperty({ type: 'string', format: 'uuid', nullable: true, description: 'Null if refused.' })
  id!: string | null;

  @One(ProblemView, 'Why it was refused. Its `errors` name fields within the order.', true)
  problem!: Problem | null;
}

@ApiSchema({ name: 'ImportResults' })
export class ImportResultsView {
  @Many(ImportResultView, 'One for each order, in the same sequence.') data!: ImportResultView[];
}

export function toImportResultView(outcome: ImportOutcome): ImportResultView {
  return outcome.result === 'refused'
    ? { result: 'refused', id: null, problem: problemOf(outcome.reason) }
    : { result: outcome.result, id: outcome.id, problem: null };
}

function problemOf(reason: unknown): Problem {
  const problem = toProblem(reason);
  if (!(reason instanceof RuleViolation)) return problem;
  const { code, message } = problem;
  const field = reason instanceof RefusedStep ? reason.field : 'order';
  return new Problem(code, `${field}: ${message}`, { errors: [{ field, message }] });
}
