import { Index, type IndexOptions } from 'typeorm';

const names = new Set<string>();

/** An `@Index` that PostgreSQL and SQL Server have, and SQLite does without. */
export function ServerIndex(name: string, fields: string[], options: IndexOptions): ClassDecorator {
  names.add(name);
  return Index(name, fields, options);
}

export function isServerIndex(name: string): boolean {
  return names.has(name);
}
