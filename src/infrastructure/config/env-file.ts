import { legacyHookDecode } from '@exodus/bytes/encoding.js';
import { parse } from 'dotenv';
import { readFileSync } from 'node:fs';
import { OperatorError } from 'ordertrail/kernel';

export type Environment = Readonly<Record<string, string | undefined>>;

/** The settings in a `.env` file, under upper-case names. A missing file has none. */
export function readEnvFile(path: string): Environment {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return {};
    throw new OperatorError(`Cannot read ${path}: ${message}`);
  }
  const text = legacyHookDecode(bytes);
  if (text.includes('\0')) {
    throw new OperatorError(
      `${path} has zero bytes; it may be UTF-16 with no byte-order mark: save the file as UTF-8.`,
    );
  }
  const lines = text.split(/\r\n|\r|\n/);
  const faults = lines.flatMap((line, index) => {
    const fault = faultOf(line.trim());
    return fault ? [`line ${index + 1} ${fault}`] : [];
  });
  if (faults.length > 0) throw new OperatorError(`In ${path}, ${faults.join('; ')}.`);
  const entries = lines.flatMap((line) => Object.entries(parse(line.trim())));
  return Object.fromEntries(entries.map(([name, value]) => [name.toUpperCase(), value]));
}

/** The parser would pass over these lines, or cut them short, without a word. */
function faultOf(line: string): string | undefined {
  if (!line || line.startsWith('#')) return undefined;
  if (line.includes('\uFFFD')) return 'is neither UTF-8 nor UTF-16: save the file as UTF-8';
  const value = /^(?:export\s+)?[\w.-]+\s*=\s*(.*)$/.exec(line)?.[1];
  if (value === undefined) return 'is not of the form NAME=value';
  if (/^[“”‘’]/.test(value)) return 'has typographic quotes: use straight ones';
  if (/^["'`]/.test(value)) {
    return /^(["'`]).*\1\s*(#.*)?$/.test(value) ? undefined : 'has a quote that is not closed';
  }
  return /^[^#]*[^\s#]#/.test(value) ? 'has a # in its value: put the value in quotes' : undefined;
}
