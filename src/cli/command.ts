import type { Logger } from 'pino';
import type { Settings } from '../infrastructure/config/settings';

export interface Invocation {
  readonly settings: Settings;
  readonly log: Logger;
  readonly json: boolean;
  readonly repair: boolean;
}

/** Returns the exit code. */
export type Command = (invocation: Invocation) => Promise<number>;

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Prints entries as they are found, so that a long report takes no memory. As JSON, it is one object. */
export class StreamedReport {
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

  /** Leaves valid JSON behind when the work fails half way. */
  abandon(error: unknown): void {
    if (this.json) this.finish({ error: (error as Error).message }, '');
  }
}
