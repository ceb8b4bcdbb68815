import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import {
  Validate,
  type ValidationArguments,
  type ValidationError,
  ValidatorConstraint,
  type ValidatorConstraintInterface,
} from 'class-validator';
import { InvalidValue } from '../../kernel';
import { parseBoolean } from '../../domain/values/fields';
import { parsePastInstant } from '../../domain/values/instant';
import { isAbsent, MAX_TEXT_LENGTH, parseText } from '../../domain/values/text';

export type DtoClass<Dto extends object = object> = new () => Dto;

/** Has every field of `Fields`, so that the compiler names one that a view lacks. */
export type AllOf<Fields> = Record<keyof Fields, unknown>;

/** For a body, which must also have no other field: the domain would pass it over in silence. */
export type Exactly<Fields, Body> = AllOf<Fields> &
  Record<Exclude<keyof Body, keyof Fields>, never>;

type Parser = (input: unknown) => unknown;
type FaultFinder = (input: unknown) => string | undefined;

@ValidatorConstraint({ name: 'field' })
class IsFaultless implements ValidatorConstraintInterface {
  validate(_input: unknown, args: ValidationArguments): boolean {
    return faultIn(args) === undefined;
  }

  /** Encoded, as it can quote a caller, and class-validator would fill in a `$target` there. */
  defaultMessage(args: ValidationArguments): string {
    return encodeURIComponent(faultIn(args) ?? '');
  }
}

export function messageOf({ constraints }: ValidationError): string {
  return decodeURIComponent(constraints?.field ?? 'is not valid');
}

function faultIn({ value, constraints }: ValidationArguments): string | undefined {
  return (constraints[0] as FaultFinder)(value);
}

const fieldsByDto = new Map<object, Map<string, DtoClass | undefined>>();

/** A DTO's fields, inherited ones first, each with the DTO that it nests, if any. */
export function fieldsOf(dto: object): ReadonlyMap<string, DtoClass | undefined> {
  return fieldsByDto.get(dto) ?? new Map();
}

/**
 * Declares a field once, for class-validator and for OpenAPI. The rule is the domain's own parser,
 * so that the API and the aggregate cannot disagree about what is valid. An optional field is in
 * a group of its own name, which is checked only when the field is given.
 */
export function Field(
  parse: Parser,
  schema: ApiPropertyOptions,
  nested?: DtoClass,
): PropertyDecorator {
  const isOptional = schema.required === false;
  const faultOf: FaultFinder = (input) => {
    try {
      parse(input);
      return undefined;
    } catch (error) {
      if (error instanceof InvalidValue) return error.message;
      throw error;
    }
  };
  return (prototype, name) => {
    const dto = prototype.constructor;
    const fields = fieldsByDto.get(dto) ?? new Map(fieldsOf(Object.getPrototypeOf(dto) as object));
    fieldsByDto.set(dto, fields.set(String(name), nested));
    ApiProperty(schema)(prototype, name);
    Validate(IsFaultless, [faultOf], isOptional ? { groups: [String(name)] } : {})(prototype, name);
  };
}

/** Except in a patch, `null` and an empty string mean the same as leaving the field out. */
export const OPTIONAL = { required: false, nullable: true } as const;

export function TextField(description: string, example: string, schema = {}): PropertyDecorator {
  const { maxLength = MAX_TEXT_LENGTH } = schema as { maxLength?: number };
  const parse = (input: unknown): unknown => parseText(input, maxLength);
  return Field(parse, { type: String, maxLength, description, example, ...schema });
}

export function BooleanField(description: string, example: boolean): PropertyDecorator {
  return Field(parseBoolean, { type: Boolean, description, example, ...OPTIONAL });
}

export function PastTimeField(description: string): PropertyDecorator {
  return Field(parsePastInstant, {
    type: String,
    format: 'date-time',
    description: `${description} RFC 3339, at most a day ahead. Now, if absent.`,
    example: '2026-01-05T10:30:00+01:00',
    ...OPTIONAL,
  });
}

export function OptionalObject(nested: DtoClass, description: string): PropertyDecorator {
  return Field(requireObject, { type: nested, description, ...OPTIONAL }, nested);
}

export function List(
  nested: DtoClass,
  maxItems: number,
  description: string,
  presence = {},
): PropertyDecorator {
  const parse = (input: unknown): void => {
    if (isAbsent(input)) throw new InvalidValue('is required');
    if (!Array.isArray(input)) throw new InvalidValue('must be an array');
    if (input.length > maxItems) throw new InvalidValue(`must have at most ${maxItems} entries`);
  };
  return Field(parse, { type: [nested], maxItems, description, ...presence }, nested);
}

export function isObject(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input);
}

function requireObject(input: unknown): void {
  if (!isObject(input)) throw new InvalidValue('must be an object');
}
