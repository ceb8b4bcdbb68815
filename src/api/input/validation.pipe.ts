import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { validateSync } from 'class-validator';
import { InvalidValue } from 'ordertrail/kernel';
import { isAbsent } from '../../domain/values/text';
import { type FieldError, Problem } from '../../http/problem';
import { type DtoClass, fieldsOf, hasRequiredFields, isObject } from './fields';

const MAX_ERRORS = 50;

/** Gives the parsed fields of a body or a query, or refuses it with every fault named. */
export class Validated implements PipeTransform {
  /** What becomes of a field that is sent null or empty. */
  protected readonly blank: null | undefined;

  transform(input: unknown = {}, { metatype, type }: ArgumentMetadata): object {
    const sent = input as Record<string, unknown>;
    const repeated =
      type === 'query' && Object.keys(sent).find((name) => Array.isArray(sent[name]));
    if (typeof repeated === 'string') {
      throw Problem.invalid({ field: shortened(repeated), message: 'must be given once' });
    }
    const errors: FieldError[] = [];
    const Dto = metatype as DtoClass;
    const fields = build(Dto, type === 'query' ? { ...sent } : input, '', errors, this.blank);
    if (errors.length > 0) throw Problem.invalid(...errors.slice(0, MAX_ERRORS));
    // A query has methods. A body's fields go into events, and so are plain data.
    return type === 'query' ? Object.assign(new Dto(), fields) : fields;
  }
}

/** As `Validated`, for a body in which a field that is null or empty is to be cleared. */
export class ValidatedPatch extends Validated {
  protected override readonly blank = null;
}

/** Copies declared fields only. class-transformer would do the same at several times the cost. */
function build(
  Dto: DtoClass,
  input: unknown,
  path: string,
  errors: FieldError[],
  blank?: null,
): Record<string, unknown> {
  // Further faults would not be reported, and a body can have a million of them.
  if (errors.length >= MAX_ERRORS) return {};
  const dto = new Dto() as Record<string, unknown>;
  if (!isObject(input)) {
    errors.push({ field: path || 'body', message: 'must be an object' });
    return dto;
  }
  const pathOf = (name: string): string => (path ? `${path}.${name}` : name);
  const fields = fieldsOf(Dto);
  for (const name in input) {
    if (fields.has(name) || errors.length >= MAX_ERRORS) continue;
    errors.push({
      field: pathOf(shortened(name)),
      message: unknownField(name, [...fields.keys()]),
    });
  }
  const given: string[] = [];
  for (const name of fields.keys()) {
    // The request keeps its body as it was understood, since an idempotency key stands for that.
    if (input[name] !== undefined && isAbsent(input[name])) input[name] = blank;
    dto[name] = input[name];
    if (dto[name] !== undefined) given.push(name);
  }

  const options = { groups: given, strictGroups: true, always: true, forbidUnknownValues: false };
  const faults = given.length > 0 || hasRequiredFields(Dto) ? validateSync(dto, options) : [];
  for (const { property } of faults) {
    const fault = dto[property];
    const message = fault instanceof InvalidValue ? fault.message : 'is not valid';
    errors.push({ field: pathOf(property), message });
  }
  const parsed: Record<string, unknown> = {};
  for (const name of given) {
    const [value, Nested] = [dto[name], fields.get(name)];
    if (!Nested || value instanceof InvalidValue) parsed[name] = value;
    else if (!Array.isArray(value)) parsed[name] = build(Nested, value, pathOf(name), errors);
    else
      parsed[name] = value.map((one, at) => build(Nested, one, `${pathOf(name)}[${at}]`, errors));
  }
  return parsed;
}

function unknownField(name: string, known: readonly string[]): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const sent = plain(name);
  const meant = known.find((candidate) => plain(candidate) === sent);
  return meant ? `is not a known field; did you mean ${meant}?` : 'is not a known field';
}

function shortened(name: string): string {
  return name.length > 64 ? `${name.slice(0, 64).toWellFormed()}…` : name;
}
