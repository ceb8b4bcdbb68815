import { InvalidValue } from '../../kernel/errors';

export interface SqlServerOptions {
  readonly encrypt: boolean | 'strict';
  readonly trustServerCertificate: boolean;
  readonly hostNameInCertificate: string | undefined;
  readonly multiSubnetFailover: boolean;
}

const HONOURED = [
  'encrypt',
  'trustServerCertificate',
  'hostNameInCertificate',
  'multiSubnetFailover',
];

/** They tune .NET's own client, and bear on neither where a connection goes nor how safely. */
const WITHOUT_EFFECT =
  /^(app|applicationname|workstationid|wsid|driver|provider|(connect|connection|command|loadbalance)?timeout|connectretry(count|interval)|connectionlifetime|connectionreset|pooling|(min|max)poolsize|poolblockingperiod|multipleactiveresultsets|persistsecurityinfo|packetsize|enlist|(current)?language|ipaddresspreference|transparentnetworkipresolution|typesystemversion|transactionbinding|asynchronousprocessing)$/;

const OFF = /^(false|no|0|disabled)$/i;

/** Features that the service lacks, with the value that does not ask for them. */
const LACKING = new Map([
  ['authentication', /^sql ?password$/i],
  ['integratedsecurity', OFF],
  ['trusted_connection', OFF],
  ['applicationintent', /^readwrite$/i],
  ['columnencryptionsetting', OFF],
  ['userinstance', OFF],
  ['replication', OFF],
  ['failoverpartner', /^$/],
  ['servercertificate', /^$/],
  ['attachdbfilename', /^$/],
]);

/** Takes names in lower case, without spaces. One that would matter is honoured or refused. */
export function sqlServerOptions(options: ReadonlyMap<string, string>): SqlServerOptions {
  for (const [name, value] of options) {
    if (HONOURED.some((known) => known.toLowerCase() === name) || WITHOUT_EFFECT.test(name))
      continue;
    const harmless = LACKING.get(name);
    // An unknown name is not quoted, as it may be the rest of a password that holds a ";".
    if (!harmless) throw new InvalidValue(`has an unknown option: it takes ${HONOURED.join(', ')}`);
    if (!harmless.test(value)) {
      throw new InvalidValue(
        `has the option ${name}, which is not supported: only SQL authentication to one writable server is`,
      );
    }
  }
  const encrypt = options.get('encrypt')?.toLowerCase();
  return {
    encrypt: encrypt === 'strict' ? encrypt : flag('encrypt', encrypt ?? 'true'),
    trustServerCertificate: flag('trustServerCertificate', options.get('trustservercertificate')),
    hostNameInCertificate: options.get('hostnameincertificate') || undefined,
    multiSubnetFailover: flag('multiSubnetFailover', options.get('multisubnetfailover')),
  };
}

function flag(name: string, value = 'false'): boolean {
  if (/^(true|yes|1|mandatory)$/i.test(value)) return true;
  if (/^(false|no|0|optional)$/i.test(value)) return false;
  throw new InvalidValue(`needs true or false for ${name}`);
}
