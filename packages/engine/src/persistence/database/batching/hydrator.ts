import type { ColumnMetadata } from '../orm/column-types';

export type Values = Record<string, unknown>;
type Path = readonly string[];

const WIDE = 20;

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
    for (let n = 0; n < setters.length; n++) {
      const { propertyName, embeddedIn, transformers } = setters[n]!;
      let value = values[n];
      if (transformers.length > 0)
        for (const transformer of transformers) value = transformer.from(value);
      if (value === null) continue;
      let owner = entity;
      if (embeddedIn.length > 0) for (const name of embeddedIn) owner = owner[name] as Values;
      owner[propertyName] = value;
    }
    return entity;
  };
}

/** Objects that hold null at each path. Copying one is several times as fast as filling one. */
function blanksOf(paths: readonly Path[]): () => Values {
  const blank: Values = Object.fromEntries(paths.map(([name]) => [name!, null]));
  const embedded = Object.keys(blank).flatMap((name) => {
    const inner = paths.filter((path) => path[0] === name && path.length > 1);
    return inner.length > 0
      ? [{ name, blankOf: blanksOf(inner.map((path) => path.slice(1))) }]
      : [];
  });
  const isWide = Object.keys(blank).length > WIDE;
  return () => {
    // A spread is fast while it meets four shapes at most, so it is kept for those that gain most.
    const copy: Values = isWide ? { ...blank } : Object.assign({}, blank);
    for (const { name, blankOf } of embedded) copy[name] = blankOf();
    return copy;
  };
}
