import { parse as parseConnectionString } from '@tediousjs/connection-string';
import { resolve } from 'node:path';
import { InvalidValue } from '../../kernel/errors';
import { type SqlServerOptions, sqlServerOptions } from './sql-server-options';

interface Located {
  /** Tells stores apart in messages and records, and holds no credentials. */
  readonly location: string;
}

interface OnServer extends Located {
  /** Absent for the user's default schema. */
  readonly schema?: string;
}

export interface SqlServerAddress extends OnServer, SqlServerOptions {
  readonly kind: 'mssql';
  readonly host: string;
  readonly port: number | undefined;
  readonly instanceName: string | undefined;
  readonly user: string;
  readonly password: string;
  readonly database: string;
}

export type SqlAddress =
  | (Located & { readonly kind: 'sqlite'; readonly path: string })
  | (OnServer & { readonly kind: 'postgres'; readonly url: string })
  | SqlServerAddress;

export type StoreAddress =
  SqlAddress | (Located & { readonly kind: 'eventstoredb'; readonly url: string });

// No message in this file quotes its input, any part of which may be a password.

const SQL_FORMS = 'sqlite:PATH, postgres://…, mssql://… or Server=…;Database=…';

export function parseStoreAddress(text: string): StoreAddress {
  if (!/^(esdb|kurrentdb)(\+discover)?:/i.test(text)) {
    return parseSqlAddress(text, `esdb://…, kurrentdb://…, ${SQL_FORMS}`);
  }
  const { hosts, url } = splitUrl(text);
  return { kind: 'eventstoredb', url, location: `esdb://${hosts.toLowerCase()}` };
}

export function parseSqlAddress(text: string, forms = SQL_FORMS): SqlAddress {
  if (/^sqlite:/i.test(text)) return sqlite(text.replace(/^sqlite:(\/\/)?/i, '').trim());
  if (/^postgres(ql)?:/i.test(text)) return postgres(splitUrl(text));
  if (/^(mssql|sqlserver):/i.test(text)) return sqlServerFromUrl(splitUrl(text));
  if (/(^|;)\s*(server|data source)\s*=/i.test(text)) return sqlServerFromPairs(text);
  throw new InvalidValue(`must be ${forms}`);
}

/** Two schemas of one database are two stores. Only the SQL servers have schemas. */
export function inSchema<Address extends StoreAddress>(address: Address, schema: string): Address {
  if (!schema || (address.kind !== 'postgres' && address.kind !== 'mssql')) return address;
  const place = address.location.replace(/\?.*/s, '');
  const isUsual = schema === (address.kind === 'postgres' ? 'public' : 'dbo');
  return { ...address, schema, location: isUsual ? place : `${place}?schema=${schema}` };
}

interface UrlParts {
  readonly user: string;
  readonly password: string;
  readonly hosts: string;
  readonly path: string;
  readonly query: URLSearchParams;
  /** The whole, with its credentials properly encoded. */
  readonly url: string;
}

/** The credentials run to the last "@", so a password works whether or not it was encoded. */
function splitUrl(text: string): UrlParts {
  const form = /^([a-z+]+):\/\/(?:([^:/?]*)(?::(.*))?@)?([\w.,:[\]%\\-]*)(\/[^?#]*)?(\?[^#]*)?$/is;
  const [, scheme, rawUser, rawPassword, hosts = '', path = '', query = ''] = form.exec(text) ?? [];
  const hostForm = /^([\w.%\\-]*|\[[\da-f:.]+\])(:\d{1,5})?$/i;
  if (!scheme || !hosts.split(',').every((host) => hostForm.test(host))) {
    throw new InvalidValue('is not a URL of the form scheme://user:password@host:port/database');
  }
  const [user, password] = [decoded(rawUser ?? ''), decoded(rawPassword ?? '')];
  const secret = rawPassword === undefined ? '' : `:${encodeURIComponent(password)}`;
  const credentials = rawUser === undefined ? '' : `${encodeURIComponent(user)}${secret}@`;
  return {
    user,
    password,
    hosts,
    path: decoded(path.slice(1)),
    query: new URLSearchParams(query),
    url: `${scheme.toLowerCase()}://${credentials}${hosts}${path}${query}`,
  };
}

/** Text that is not valid percent-encoding was not meant as such. */
function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function sqlite(file: string): SqlAddress {
  if (!file || file.includes(':memory:')) {
    throw new InvalidValue('needs the path of a file, such as sqlite:./data/shop.db');
  }
  const path = resolve(file);
  return { kind: 'sqlite', path, location: `sqlite:${path}` };
}

/** The driver lets the query name another host or port, and a search path other tables. */
function postgres({ hosts, path, query, url }: UrlParts): SqlAddress {
  if (!path) throw new InvalidValue('needs a database name after the host');
  const option = (name: string): string | undefined => query.getAll(name).at(-1) || undefined;
  const [, urlHost, urlPort] = /^(.*?)(?::(\d+))?$/.exec(hosts.toLowerCase())!;
  const host = option('host')?.replace(/^[^/].*/, (name) => name.toLowerCase()) ?? urlHost!;
  const port = option('port') ?? urlPort;
  const searchPath = /search[_-]path=((?:\\.|\S)+)/i.exec(option('options') ?? '')?.[1];
  const server = `${host.replaceAll('/', '%2F')}${port ? `:${port}` : ''}`;
  const schema = searchPath && searchPath !== 'public' ? `?schema=${searchPath}` : '';
  return { kind: 'postgres', url, location: `postgres://${server}/${path}${schema}` };
}

function sqlServerFromUrl({ user, password, hosts, path, query }: UrlParts): SqlServerAddress {
  const options = new Map([...query].map(([name, value]) => [name.toLowerCase(), value]));
  const server = decoded(hosts).replace(/:(\d+)$/, ',$1');
  return sqlServer({ server, user, password, database: path }, options);
}

function sqlServerFromPairs(text: string): SqlServerAddress {
  let pairs: Map<string, string>;
  try {
    pairs = new Map([...parseConnectionString(text)].map(([k, v]) => [k.replaceAll(' ', ''), v]));
  } catch {
    throw new InvalidValue('is not a SQL Server connection string: check its quotes and braces');
  }
  const take = (...names: string[]): string => {
    const value = names.map((name) => pairs.get(name)).find((given) => given);
    for (const name of names) pairs.delete(name);
    return value ?? '';
  };
  const parts = {
    server: take('server', 'datasource').replace(/^tcp:/i, ''),
    user: take('userid', 'uid', 'user'),
    password: take('password', 'pwd'),
    database: take('database', 'initialcatalog'),
  };
  return sqlServer(parts, pairs);
}

function sqlServer(
  parts: Record<'server' | 'user' | 'password' | 'database', string>,
  options: ReadonlyMap<string, string>,
): SqlServerAddress {
  const { server, user, password, database } = parts;
  const honoured = sqlServerOptions(options);
  const [, name, instanceName, port] = /^([^\\,]+)(?:\\([^,]+))?(?:,\s*(\d+))?$/.exec(server) ?? [];
  if (!name) throw new InvalidValue('needs a server');
  if (!database) throw new InvalidValue('needs a database name');
  if (!user) throw new InvalidValue('needs a user and a password (SQL authentication)');
  const host = /^(\.|\(local\))$/i.test(name) ? 'localhost' : name.replace(/^\[|\]$/g, '');
  const where = port || !instanceName ? `:${port ?? 1433}` : `\\${instanceName}`;
  return {
    kind: 'mssql',
    ...{ host, user, password, database },
    port: port || !instanceName ? Number(port ?? 1433) : undefined,
    instanceName: port ? undefined : instanceName,
    ...honoured,
    location: `mssql://${host.toLowerCase()}${where}/${database}`,
  };
}
