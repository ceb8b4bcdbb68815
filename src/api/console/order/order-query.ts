import { Parameter } from '../../input/fields';
import { MAX_INTEGER, wholeNumber } from '../../input/parameters';

export class OrderQuery {
  @Parameter(wholeNumber(0, MAX_INTEGER))
  version?: number;

  /** Of the history. */
  @Parameter(wholeNumber(1, MAX_INTEGER))
  page?: number;
}
