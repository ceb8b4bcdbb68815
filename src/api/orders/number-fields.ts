import { parseDecimal } from '../../domain/values/money';
import { MAX_QUANTITY, parseQuantity } from '../../domain/values/quantity';
import { parseTaxRate } from '../../domain/values/tax';
import { Field } from '../input/fields';

const DECIMAL = { oneOf: [{ type: 'string' }, { type: 'number', minimum: 0 }] };

export function QuantityField(description = 'How many.', presence = {}): PropertyDecorator {
  return Field(parseQuantity, {
    type: 'integer',
    minimum: 1,
    maximum: MAX_QUANTITY,
    description,
    example: 6,
    ...presence,
  });
}

export function AmountField(example: string, schema = {}): PropertyDecorator {
  return Field(parseDecimal, {
    ...DECIMAL,
    description:
      "A decimal string, or a number that is exact. No more than the currency's decimals.",
    example,
    ...schema,
  });
}

export function RateField(schema = {}): PropertyDecorator {
  return Field(parseTaxRate, {
    ...DECIMAL,
    description: 'A percentage.',
    example: '23',
    ...schema,
  });
}
