import { OperatorError } from '../../../kernel/errors';

export interface TlsSettings {
  readonly verifyCertificate: boolean;
  readonly caFile: string | undefined;
  readonly userCertFile: string | undefined;
  readonly userKeyFile: string | undefined;
}

export interface ConnectionSettings {
  /** Each as `host:port`. */
  readonly hosts: readonly [string, ...string[]];
  /** Whether the hosts are gossip seeds rather than the one node to use. */
  readonly discover: boolean;
  readonly tls: TlsSettings | undefined;
  /** The value of the header. Without TLS there is none, as an insecure server has no users. */
  readonly authorization: string | undefined;
  /** The string has a password or a user certificate that cannot be used for that reason. */
  readonly hasUnusedCredentials: boolean;
  readonly connectionName: string;
  /** In milliseconds; -1 turns the pings off. */
  readonly keepAliveInterval: number;
  readonly keepAliveTimeout: number;
}

const DEFAULT_PORT = '2113';
const DEFAULT_KEEP_ALIVE_MS = 10_000;
const URL_FORMAT = /^(?:esdb|kurrentdb)(\+discover)?:\/\/(?:([^/?]*)@)?([^/?]*)\/*(?:\?(.*))?$/i;
const HOST_FORMAT = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i;

const OPTIONS = [
  'tls',
  'tlsVerifyCert',
  'tlsCAFile',
  'userCertFile',
  'userKeyFile',
  'connectionName',
  'nodePreference',
  'keepAliveInterval',
  'keepAliveTimeout',
  // Accepted so that a string made for another client works. The store's own time-out rules here.
  'defaultDeadline',
  'gossipTimeout',
  'discoveryInterval',
  'maxDiscoverAttempts',
  'throwOnAppendFailure',
] as const;

type Option = (typeof OPTIONS)[number];
type Options = ReadonlyMap<Option, string>;

/**
 * The client's own parser prints the whole string, password included, when it meets an unknown
 * option or `tlsVerifyCert=false`, and cuts a password at its first colon.
 */
export function parseConnectionString(url: string): ConnectionSettings {
  const parts = URL_FORMAT.exec(url.trim());
  if (!parts) {
    throw malformed(
      'write it as esdb://user:password@host:2113?tls=true, with the password percent-encoded',
    );
  }
  const [, discover, user, hostList = '', query = ''] = parts;
  const [firstHost = '', ...otherHosts] = hostList.split(',');
  const hosts = [parseHost(firstHost), ...otherHosts.map(parseHost)] as const;
  const options = parseOptions(query);
  if ((options.get('nodePreference') ?? 'leader').toLowerCase() !== 'leader') {
    throw malformed('nodePreference must be leader, as other nodes can miss the latest writes');
  }
  const authorization = user === undefined ? undefined : basicAuthorization(user);
  const tls = flag(options, 'tls') ? tlsSettings(options) : undefined;
  return {
    hosts,
    discover: discover !== undefined || hosts.length > 1,
    tls,
    authorization: tls && authorization,
    hasUnusedCredentials: !tls && (user !== undefined || options.has('userCertFile')),
    connectionName: connectionName(options),
    keepAliveInterval: keepAlive(options, 'keepAliveInterval'),
    keepAliveTimeout: keepAlive(options, 'keepAliveTimeout'),
  };
}

/** No message quotes the input: any part of a malformed string may be a piece of the password. */
function malformed(remedy: string): OperatorError {
  return new OperatorError(`The EventStoreDB connection string is not valid: ${remedy}.`);
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformed('write a literal % as %25');
  }
}

function parseHost(text: string): string {
  const [, host, port = DEFAULT_PORT] = HOST_FORMAT.exec(text.trim()) ?? [];
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535) {
    throw malformed('give each node as host or host:port, and percent-encode the password');
  }
  return `${host}:${Number(port)}`;
}

function basicAuthorization(user: string): string {
  if (user.indexOf(':') < 1) throw malformed('give the credentials as user:password');
  return `Basic ${Buffer.from(decode(user)).toString('base64')}`;
}

function parseOptions(query: string): Options {
  const flatten = (name: string): string => name.trim().toLowerCase().replace(/[_-]/g, '');
  const options = new Map<Option, string>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [name = '', ...rest] = pair.split('=');
    const option = OPTIONS.find((known) => flatten(known) === flatten(name));
    if (!option) throw malformed(`it has an option that is none of ${OPTIONS.join(', ')}`);
    const value = decode(rest.join('=').trim());
    if (!value) throw malformed(`${option} needs a value`);
    options.set(option, value);
  }
  return options;
}

function flag(options: Options, option: Option): boolean {
  const value = options.get(option)?.toLowerCase() ?? 'true';
  if (value !== 'true' && value !== 'false') throw malformed(`${option} must be true or false`);
  return value === 'true';
}

function keepAlive(options: Options, option: Option): number {
  const value = options.get(option);
  if (value === undefined) return DEFAULT_KEEP_ALIVE_MS;
  if (!/^(-1|[1-9]\d{0,8})$/.test(value)) throw malformed(`${option} must be milliseconds or -1`);
  return Number(value);
}

function connectionName(options: Options): string {
  const name = options.get('connectionName') ?? 'ordertrail';
  if (!/^[ -~]+$/.test(name)) throw malformed('connectionName must be printable ASCII');
  return name;
}

function tlsSettings(options: Options): TlsSettings {
  if (options.has('userCertFile') !== options.has('userKeyFile')) {
    throw malformed('userCertFile and userKeyFile go together');
  }
  return {
    verifyCertificate: flag(options, 'tlsVerifyCert'),
    caFile: options.get('tlsCAFile'),
    userCertFile: options.get('userCertFile'),
    userKeyFile: options.get('userKeyFile'),
  };
}
