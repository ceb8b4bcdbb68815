import { Field } from '../../input/fields';
import { MAX_INTEGER, wholeNumber } from '../../input/parameters';

export class OrderQuery {
  @Field(wholeNumber(0, MAX_INTEGER), { type: String, required: false })
  version?: string;

  /** Of the history. */
  @Field(wholeNumber(1, MAX_INTEGER), { type: String, required: false })
  page?: string;
}
