import type { ArgumentMetadata } from '@nestjs/common';
import { fieldsOf } from '../api/input/fields';
import { Validated } from '../api/input/validation.pipe';

/** As `Validated`, but passes over what mail and chat programs add to a link, such as `utm_source`. */
export class LinkQuery extends Validated {
  override transform(input: unknown, metadata: ArgumentMetadata): object {
    const fields = fieldsOf(metadata.metatype!);
    const known = Object.entries(input as object).filter(([name]) => fields.has(name));
    return super.transform(Object.fromEntries(known), metadata);
  }
}
