import { oneOf, wholeNumber } from '../../../kernel';
import { Parameter } from '../../input/fields';
import { MAX_INTEGER } from '../../input/parameters';

const FORM_RESULTS = ['saved', 'repeated', 'unchanged'] as const;
export type FormResult = (typeof FORM_RESULTS)[number];

export class VersionQuery {
  @Parameter(wholeNumber(0, MAX_INTEGER))
  version?: number;
}

export class OrderQuery extends VersionQuery {
  /** Of the history. */
  @Parameter(wholeNumber(1, MAX_INTEGER))
  page?: number;

  /** Of the form that led here. */
  @Parameter(oneOf(FORM_RESULTS))
  result?: FormResult;

  /** The version that the form made. */
  @Parameter(wholeNumber(0, MAX_INTEGER))
  saved?: number;
}
