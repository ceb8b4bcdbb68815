import type { Search } from '../../../application/order-search';
import type { TimeZone } from '../../../application/time-zone';
import { oneOf } from '../../../domain/values/fields';
import { requireString } from '../../../domain/values/text';
import { Parameter } from '../../input/fields';
import { Validated } from '../../input/validation.pipe';
import { ListQuery, type TimeBound } from '../../orders/order-parameters';

/** The API's filters, and the console's own two. */
export class SearchQuery extends ListQuery {
  @Parameter(requireString)
  q?: string;

  @Parameter(oneOf(['only']))
  deleted?: string;

  static from(parameters: object): SearchQuery {
    return new Validated().transform(parameters, {
      type: 'query',
      metatype: SearchQuery,
    }) as SearchQuery;
  }

  /** A date is a day in the shop's zone, as the list shows it. */
  toSearch(zone: TimeZone): Search {
    const bound = (given: TimeBound | undefined, end: 'from' | 'to'): string | undefined =>
      given && /^[\d-]+$/.test(given.text) ? zone.boundOf(given.text, end) : given?.instant;
    return {
      text: this.q,
      filter: {
        ...this.toFilter(),
        createdFrom: bound(this.createdFrom, 'from'),
        createdTo: bound(this.createdTo, 'to'),
      },
      onlyDeleted: this.deleted !== undefined,
    };
  }
}
