import type { Search } from '../../../application/order-search';
import { oneOf } from '../../../domain/values/fields';
import { requireString } from '../../../domain/values/text';
import { Field } from '../../input/fields';
import { Validated } from '../../input/validation.pipe';
import { ListQuery } from '../../orders/order-parameters';

/** The API's filters, and the console's own two. */
export class SearchQuery extends ListQuery {
  @Field(requireString, { type: String, required: false })
  q?: string;

  @Field(oneOf(['only']), { type: String, required: false })
  deleted?: string;

  static from(parameters: object): SearchQuery {
    return new Validated().transform(parameters, {
      type: 'query',
      metatype: SearchQuery,
    }) as SearchQuery;
  }

  toSearch(): Search {
    return {
      text: this.q?.trim(),
      filter: this.toFilter(),
      onlyDeleted: this.deleted !== undefined,
    };
  }
}
