/** A value is not acceptable. The message reads on from the field's name: "must be …". */
export class InvalidValue extends Error {
  override readonly name = 'InvalidValue';

  constructor(
    message: string,
    readonly field = '',
  ) {
    super(message);
  }
}

/** Runs `parse`, and puts `field` in front of the path of whatever it refuses. */
export function inField<Value>(field: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw new InvalidValue(error.message, error.field ? `${field}.${error.field}` : field);
  }
}

export type Rule =
  | 'invalid_status'
  | 'order_erased'
  | 'order_incomplete'
  | 'order_too_large'
  | 'not_enough_unshipped'
  | 'too_many_items'
  | 'too_many_shipments'
  | 'too_many_checkpoints'
  | 'tracking_number_taken';

/** A well-formed command that the business does not allow now. */
export class RuleViolation extends Error {
  override readonly name = 'RuleViolation';

  constructor(
    readonly code: Rule,
    message: string,
  ) {
    super(message);
  }
}

export class NotFound extends Error {
  override readonly name = 'NotFound';

  constructor(
    readonly code:
      'order_not_found' | 'item_not_found' | 'shipment_not_found' | 'version_not_found',
    message: string,
  ) {
    super(message);
  }
}
