/** What a column holds. Each dialect chooses its own type for each kind. */
export type ColumnKind =
  | 'uuid'
  /** Short ASCII that the service made or checked, compared byte by byte. */
  | 'code'
  /** A caller's text. */
  | 'text'
  | 'longText'
  /** Written as a value, read as its JSON text. */
  | 'json'
  | 'int'
  | 'bigint'
  | 'boolean'
  /** Written and read as UTC text with milliseconds. */
  | 'time';

export interface Column {
  readonly name: string;
  readonly kind: ColumnKind;
}

export type ColumnName<Row> = keyof Row & string;

export interface TableDefinition<Row> {
  readonly key: readonly ColumnName<Row>[];
  readonly columns: Readonly<Record<ColumnName<Row>, ColumnKind>>;
  /** Columns that the database fills in. */
  readonly generated?: readonly ColumnName<Row>[];
  /** Set where a foreign key points to another table, whose rows must be inserted first. */
  readonly isChild?: boolean;
}

export interface AnyTable {
  readonly name: string;
  readonly key: readonly string[];
  readonly columns: readonly Column[];
  readonly isChild: boolean;
}

/** The mapping of one table. It becomes a TypeORM entity, and the source of its statements. */
export class Table<Row> implements AnyTable {
  readonly key: readonly ColumnName<Row>[];
  readonly columns: readonly Column[];
  readonly writable: readonly Column[];
  readonly isChild: boolean;

  constructor(
    readonly name: string,
    { key, columns, generated = [], isChild = false }: TableDefinition<Row>,
  ) {
    this.key = key;
    this.isChild = isChild;
    this.columns = Object.entries<ColumnKind>(columns).map(([name, kind]) => ({ name, kind }));
    this.writable = this.columns.filter(({ name }) => !generated.some((other) => other === name));
  }

  pick(names: readonly ColumnName<Row>[]): Column[] {
    return names.flatMap((name) => this.columns.filter((column) => column.name === name));
  }
}
