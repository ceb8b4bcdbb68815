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

/** Objects that hold null at each path. Copies of one share its shape, which V8 is quick with. */
function blanksOf(paths: readonly Path[]): () => Values {
  const original = Object.fromEntries(paths.map(([name]) => [name!, null]));
  const embedded = Object.keys(original).flatMap((name) => {
    const within = paths.filter((path) => path[0] === name && path.length > 1);
    return within.length > 0 ? { name, blank: blanksOf(within.map((path) => path.slice(1))) } : [];
  });
  return () => {
    const copy: Values = { ...original };
    for (const { name, blank } of embedded) copy[name] = blank();
    return copy;
  };
}
