import type { Logger } from 'pino';
import type { AGGREGATES } from '../infrastructure/aggregates';
import type { Settings } from '../infrastructure/config/settings';

export interface Invocation {
  readonly settings: Settings;
  readonly log: Logger;
  readonly json: boolean;
  readonly options: Readonly<Record<string, string | boolean | undefined>>;
  readonly operands: readonly string[];
  /** The service's own, unless they are given. */
  readonly aggregates?: typeof AGGREGATES;
}

/** Returns the exit code. */
export type Command = (invocation: Invocation) => Promise<number>;

/** The command line itself is wrong. */
export class Misuse extends Error {}

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function printReport({ json }: Invocation, report: object, text: string): void {
  print(json ? JSON.stringify(report) : text);
}

/** Prints entries as they are found, so that a long report takes no memory. As JSON, it is one object. */
class StreamedReport {
  #entries = 0;

  constructor(
    private readonly json: boolean,
    private readonly listName: string,
  ) {}

  add(entry: object, text: string): void {
    const lead = this.#entries++ === 0 ? `{"${this.listName}":[` : ',';
    print(this.json ? lead + JSON.stringify(entry) : text);
  }

  finish(summary: object, text: string): void {
    const lead = this.#entries === 0 ? `{"${this.listName}":[` : '';
    print(this.json ? `${lead}],${JSON.stringify(summary).slice(1)}` : text);
  }
}

/** Leaves valid JSON behind when the work fails half way. */
export async function reporting(
  { json }: Invocation,
  listName: string,
  work: (report: StreamedReport) => Promise<number>,
): Promise<number> {
  const report = new StreamedReport(json, listName);
  try {
    return await work(report);
  } catch (error) {
    if (json) report.finish({ error: (error as Error).message }, '');
    throw error;
  }
}
