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

/** A well-formed command that the business does not allow now. Each aggregate has its codes. */
export class RuleViolation<Code extends string = string> extends Error {
  override readonly name = 'RuleViolation';

  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }
}

export class NotFound<Code extends string = string> extends Error {
  override readonly name = 'NotFound';

  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }
}
