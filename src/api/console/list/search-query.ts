import type { Search } from '../../../application/order-search';
import type { TimeZone } from '../../../application/time-zone';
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

  /** A date is a day in the shop's zone, as the list shows it. */
  toSearch(zone: TimeZone): Search {
    const filter = this.toFilter();
    const bound = (typed = '', end: 'from' | 'to'): string | undefined =>
      /^[\d-]+$/.test(typed.trim()) ? zone.boundOf(typed.trim(), end) : undefined;
    return {
      text: this.q?.trim(),
      filter: {
        ...filter,
        createdFrom: bound(this.createdFrom, 'from') ?? filter.createdFrom,
        createdTo: bound(this.createdTo, 'to') ?? filter.createdTo,
      },
      onlyDeleted: this.deleted !== undefined,
    };
  }
}
