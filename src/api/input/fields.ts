import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import {
  Validate,
  type ValidationArguments,
  ValidatorConstraint,
  type ValidatorConstraintInterface,
} from 'class-validator';
import { InvalidValue, oneOf } from 'ordertrail/kernel';
import { parseBoolean } from '../../domain/values/fields';
import { parsePastInstant } from '../../domain/values/instant';
import { isAbsent, MAX_TEXT_LENGTH, parseText } from '../../domain/values/text';

export type DtoClass<Dto extends object = object> = new () => Dto;

/** Has every field of `Fields`, so that the compiler names one that a view lacks. */
export type AllOf<Fields> = Record<keyof Fields, unknown>;

/** For a body, which must also have no other field: the domain would not know it. */
export type Exactly<Fields, Body> = AllOf<Fields> &
  Record<Exclude<keyof Body, keyof Fields>, never>;

type Parser = (input: unknown) => unknown;

/** Runs a field's parser. What that gives, or the fault that it throws, takes the field's place. */
@ValidatorConstraint({ name: 'field' })
class Parses implements ValidatorConstraintInterface {
  validate(input: unknown, { object, property, constraints }: ValidationArguments): boolean {
    const dto = object as Record<string, unknown>;
    const [parse, isNullable] = constraints as [Parser, boolean];
    try {
      dto[property] = input === null && isNullable ? null : parse(input);
      return true;
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      dto[property] = error;
      return false;
    }
  }
}

const fieldsByDto = new Map<object, Map<string, DtoClass | undefined>>();
const withRequiredFields = new Set<object>();

/** A DTO's fields, inherited ones first, each with the DTO that it nests, if any. */
export function fieldsOf(dto: object): ReadonlyMap<string, DtoClass | undefined> {
  return fieldsByDto.get(dto) ?? new Map();
}

export function hasRequiredFields(dto: object | null): boolean {
  return (
    dto !== null &&
    (withRequiredFields.has(dto) || hasRequiredFields(Object.getPrototypeOf(dto) as object | null))
  );
}

/** A part of a query. Give an optional one no example: Swagger UI sends it. */
export function Parameter(parse: Parser, description?: string, schema = {}): PropertyDecorator {
  return Field(parse, { type: String, required: false, description, ...schema });
}

/**
 * Declares a field to class-validator and to OpenAPI. Its rule is the domain's own parser, whose
 * value it then holds. An optional field's group is checked only if it is given.
 */
export function Field(
  parse: Parser,
  schema: ApiPropertyOptions,
  nested?: DtoClass,
): PropertyDecorator {
  const isOptional = schema.required === false;
  return (prototype, name) => {
    const dto = prototype.constructor;
    const fields = fieldsByDto.get(dto) ?? new Map(fieldsOf(Object.getPrototypeOf(dto) as object));
    fieldsByDto.set(dto, fields.set(String(name), nested));
    if (!isOptional) withRequiredFields.add(dto);
    ApiProperty(schema)(prototype, name);
    Validate(
      Parses,
      [parse, schema.nullable],
      isOptional ? { groups: [String(name)] } : {},
    )(prototype, name);
  };
}

/** Except in a patch, `null` and an empty string mean the same as leaving the field out. */
export const OPTIONAL = { required: false, nullable: true } as const;

export function TextField(description: string, example: string, schema = {}): PropertyDecorator {
  const { maxLength = MAX_TEXT_LENGTH } = schema as { maxLength?: number };
  const parse = (input: unknown): unknown => parseText(input, maxLength);
  return Field(parse, { type: String, maxLength, description, example, ...schema });
}

export function WordField(
  words: readonly string[],
  description: string,
  example: string,
  presence = {},
): PropertyDecorator {
  return Field(oneOf(words), { type: String, enum: [...words], description, example, ...presence });
}

export function BooleanField(description: string, example: boolean): PropertyDecorator {
  return Field(parseBoolean, { type: Boolean, description, example, ...OPTIONAL });
}

export function PastTimeField(
  description: string,
  ifAbsent = 'Now, if absent.',
): PropertyDecorator {
  return Field(parsePastInstant, {
    type: String,
    format: 'date-time',
    description: `${description} RFC 3339, at most a day ahead. ${ifAbsent}`,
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
  return Field(listOf(maxItems), { type: [nested], maxItems, description, ...presence }, nested);
}

/** Says nothing of the entries. */
export function listOf(maxItems: number): Parser {
  return (input) => {
    if (isAbsent(input)) throw new InvalidValue('is required');
    if (!Array.isArray(input)) throw new InvalidValue('must be an array');
    if (input.length > maxItems) throw new InvalidValue(`must have at most ${maxItems} entries`);
    return input as unknown[];
  };
}

export function isObject(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input);
}

function requireObject(input: unknown): object {
  if (!isObject(input)) throw new InvalidValue('must be an object');
  return input;
}
