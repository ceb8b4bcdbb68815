import type { Search } from '../../../application/order-search';
import type { TimeZone } from '../../../application/time-zone';
import { oneOf } from '../../../kernel';
import { fieldsOf, Parameter } from '../../input/fields';
import { ListQuery, type TimeBound } from '../../orders/order-parameters';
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

  /** A date is a day in the shop's zone, as the list shows it. A text finds deleted orders too. */
  inZone(zone: TimeZone): Search {
    const bound = (given: TimeBound | undefined, end: 'from' | 'to'): string | undefined =>
      given && /^[\d-]+$/.test(given.text) ? zone.boundOf(given.text, end) : given?.instant;
    return {
      ...this.toSearch(),
      createdFrom: bound(this.createdFrom, 'from'),
      createdTo: bound(this.createdTo, 'to'),
      deleted: this.deleted ?? (this.q === undefined ? undefined : 'too'),
    };
  }
}
