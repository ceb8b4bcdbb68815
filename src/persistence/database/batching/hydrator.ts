import type { ColumnMetadata } from '../orm/column-types';

export type Values = Record<string, unknown>;
type Path = readonly string[];

/** Makes an entity of the columns' values, which are given by number, with room for `others`. */
export function hydrator(
  columns: readonly ColumnMetadata[],
  others: readonly string[] = [],
): (values: ArrayLike<unknown>) => Values {
  const setters = columns.map(({ propertyName, embeddedMetadata, transformer }) => ({
    propertyName,
    embeddedIn: embeddedMetadata?.parentPropertyNames ?? [],
    transformers: [transformer ?? []].flat().reverse(),
  }));
  const blank = blanksOf([
    ...setters.map(({ embeddedIn, propertyName }) => [...embeddedIn, propertyName]),
    ...others.map((name) => [name]),
  ]);
  return (values) => {
    const entity = blank();
    setters.forEach(({ propertyName, embeddedIn, transformers }, n) => {
      let value = values[n];
      for (const transformer of transformers) value = transformer.from(value);
      if (value === null) return;
      let owner = entity;
      for (const name of embeddedIn) owner = owner[name] as Values;
      owner[propertyName] = value;
    });
    return entity;
  };
}

/** Objects that hold null at each path. V8 makes a literal many times as fast as it makes a copy. */
function blanksOf(paths: readonly Path[]): () => Values {
  const blank: Values = {};
  for (const path of paths) {
    let owner = blank;
    for (const name of path.slice(0, -1)) owner = (owner[name] ??= {}) as Values;
    owner[path.at(-1)!] = null;
  }
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- it holds only an entity's property names
  return new Function(`return ${JSON.stringify(blank)}`) as () => Values;
}
