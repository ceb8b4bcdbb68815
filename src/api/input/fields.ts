import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { ValidateBy } from 'class-validator';
import { InvalidValue } from '../../domain/errors';
import { isAbsent, MAX_TEXT_LENGTH, parseText } from '../../domain/values/text';

export type DtoClass<Dto extends object = object> = new () => Dto;

type Parser = (input: unknown) => unknown;

const fieldsByDto = new Map<object, Map<string, DtoClass | undefined>>();

/** A DTO's fields in the order of their declaration, each with the DTO that it nests, if any. */
export function fieldsOf(dto: DtoClass): ReadonlyMap<string, DtoClass | undefined> {
  return fieldsByDto.get(dto) ?? new Map();
}

/**
 * Declares a field once, for class-validator and for OpenAPI. The rule is the domain's own parser,
 * so that the API and the aggregate cannot disagree about what is valid.
 */
export function Field(
  parse: Parser,
  schema: ApiPropertyOptions,
  nested?: DtoClass,
): PropertyDecorator {
  const isOptional = schema.required === false;
  const faultOf = (input: unknown): string | undefined => {
    try {
      if (!(isOptional && isAbsent(input))) parse(input);
      return undefined;
    } catch (error) {
      if (error instanceof InvalidValue) return error.message;
      throw error;
    }
  };
  return (prototype, name) => {
    const fields =
      fieldsByDto.get(prototype.constructor) ?? new Map<string, DtoClass | undefined>();
    fieldsByDto.set(prototype.constructor, fields.set(String(name), nested));
    ApiProperty(schema)(prototype, name);
    ValidateBy({
      name: 'field',
      validator: {
        validate: (input: unknown) => faultOf(input) === undefined,
        defaultMessage: (args) => faultOf(args?.value) ?? '',
      },
    })(prototype, name);
  };
}

/** In a body, `null` and an empty string mean the same as leaving the field out. */
export const OPTIONAL = { required: false, nullable: true } as const;

export function TextField(description: string, example: string, presence = {}): PropertyDecorator {
  return Field(parseText, {
    type: String,
    maxLength: MAX_TEXT_LENGTH,
    description,
    example,
    ...presence,
  });
}

export function OptionalObject(dto: DtoClass, description: string): PropertyDecorator {
  return Field(requireObject, { type: dto, description, ...OPTIONAL }, dto);
}

export function OptionalList(
  dto: DtoClass,
  maxItems: number,
  description: string,
): PropertyDecorator {
  const parse = (input: unknown): void => {
    if (!Array.isArray(input)) throw new InvalidValue('must be an array');
    if (input.length > maxItems) throw new InvalidValue(`must have at most ${maxItems} entries`);
  };
  return Field(parse, { type: [dto], maxItems, description, ...OPTIONAL }, dto);
}

export function isObject(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input);
}

function requireObject(input: unknown): void {
  if (!isObject(input)) throw new InvalidValue('must be an object');
}
