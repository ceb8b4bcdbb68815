import { oneOf } from 'ordertrail/kernel';
import type { Search } from '../../application/order-search';
import type { TimeZone } from '../../application/time-zone';
import { fieldsOf, Parameter } from '../../api/input/fields';
import { ListQuery } from '../../api/orders/order-parameters';
import { LinkQuery } from '../link-query';
import type { Typed } from './filters';

/** The API's filters, and the console's own for deleted orders. */
export class SearchQuery extends ListQuery {
  @Parameter(oneOf(['only']))
  deleted?: 'only';

  static from(parameters: object): SearchQuery {
    return new LinkQuery().transform(parameters, {
      type: 'query',
      metatype: SearchQuery,
    }) as SearchQuery;
  }

  static asTyped(parameters: object): Typed {
    return Object.fromEntries(
      Object.entries(parameters)
        .map(([name, value]) => [name, String(value).trim()] as const)
        .filter(([name, value]) => value && fieldsOf(SearchQuery).has(name)),
    );
  }

  /** A text finds deleted orders too. */
  override toSearch(zone: TimeZone): Search {
    const deleted = this.deleted ?? (this.q === undefined ? undefined : 'too');
    return { ...super.toSearch(zone), deleted };
  }
}
