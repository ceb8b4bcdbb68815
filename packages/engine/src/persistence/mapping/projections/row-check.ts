import { getMetadataArgsStorage } from 'typeorm';
import { validate as isUuid } from 'uuid';
import type { EntityClass } from '../../database/operation';
import { type ColumnTypes, portableTypeOf, TIME_TEXT } from '../../database/orm/column-types';
import { cannotBeStored, firstNonJson } from '../plain-data';

type Rule = readonly [description: string, fits: (value: unknown) => boolean];

const matches = (pattern: RegExp) => (value: unknown) =>
  typeof value === 'string' && pattern.test(value);
const TEXT: Rule = ['a text', (value) => typeof value === 'string'];

/** What each type holds on every database, and gives back unchanged. */
const RULES: Record<keyof ColumnTypes, Rule> = {
  uuid: ['a UUID in lower case', (value) => isUuid(value) && value === String(value).toLowerCase()],
  varchar: ["ASCII (declare 'nvarchar' for any text)", matches(/^[ -~]*$/)],
  nvarchar: TEXT,
  text: TEXT,
  json: ['JSON', (value) => !firstNonJson(value)],
  int: ['a whole number of 32 bits', (value) => typeof value === 'number' && value === (value | 0)],
  bigint: ['a whole number up to 2^53, as a `number`', Number.isSafeInteger],
  boolean: ['a boolean', (value) => typeof value === 'boolean'],
  timestamptz: ['a time as toISOString() gives it', matches(TIME_TEXT)],
};

/** Refuses an entity that a projection cannot have, and gives the check for each of its rows. */
export function rowCheckFor(entity: EntityClass): (row: object) => void {
  const declared = getMetadataArgsStorage().columns.filter(
    ({ target }) =>
      target === entity || (typeof target === 'function' && entity.prototype instanceof target),
  );
  const columns = declared.map(({ propertyName: name, mode, options }) => {
    const type = portableTypeOf(options.type);
    if (!type || mode !== 'regular' || options.default !== undefined || options.transformer)
      throw new Error(
        `${entity.name}.${name} cannot be in a projection. Give it one of the types ${Object.keys(RULES).join(', ')}, with no default or transformer, and let \`rows\` supply its value.`,
      );
    return { name, rule: RULES[type], nullable: options.nullable, length: Number(options.length) };
  });
  return (row) => {
    const unknown = Object.keys(row).find(
      (name) => !columns.some((column) => column.name === name),
    );
    if (unknown) throw cannotBeStored(entity.name, 'it has no such column', [unknown]);
    for (const {
      name,
      rule: [description, fits],
      nullable,
      length,
    } of columns) {
      const value = (row as Record<string, unknown>)[name] ?? null;
      const isTooLong = typeof value === 'string' && value.length > length;
      if (value === null ? nullable : fits(value) && !isTooLong) continue;
      const why =
        value === null
          ? 'is not nullable'
          : `takes ${isTooLong ? `${length} characters` : description}`;
      throw cannotBeStored(entity.name, `the column ${why}`, [name]);
    }
  };
}
