import { oneOf, requireString, wholeNumber } from 'ordertrail/kernel';
import { Parameter } from '../../api/input/fields';
import { MAX_INTEGER } from '../../api/input/parameters';
import { parseFormId } from '../acting/form-id';

const FORM_RESULTS = ['saved', 'repeated', 'unchanged'] as const;
export type FormResult = (typeof FORM_RESULTS)[number];

export class FormQuery {
  @Parameter(wholeNumber(0, MAX_INTEGER))
  version?: number;

  @Parameter(parseFormId)
  form?: string;
}

export class OrderQuery extends FormQuery {
  /** Of the history. */
  @Parameter(wholeNumber(1, MAX_INTEGER))
  page?: number;

  /** Of the form that led here. An address can say anything, so it is checked before it is shown. */
  @Parameter(oneOf(FORM_RESULTS))
  result?: FormResult;

  /** That form's path, below the order's. */
  @Parameter(requireString)
  of?: string;

  /** The version that the form made, or at which it had nothing to change. */
  @Parameter(wholeNumber(0, MAX_INTEGER))
  saved?: number;
}
