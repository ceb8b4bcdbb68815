import { inspect } from 'node:util';
import type { CheckedOptions } from './options';

type Method = 'erase' | 'import' | 'migrate' | 'resolve' | 'switch' | 'verify';
type Argument = string | { ids?: string[]; keep?: string; repair?: true; vacuum?: true };

/** How the engine's messages tell an operator to set an option, or to run a command. */
export interface Vocabulary {
  option(name: keyof CheckedOptions, value?: string): string;
  /** A method of `PersistenceAdmin`, with the argument that it would take. */
  command(method: Method, argument?: Argument): string;
}

let vocabulary: Vocabulary = {
  option: (name, value) => `\`${name}${value === undefined ? '' : `: '${value}'`}\``,
  command: (method, argument) =>
    `\`admin.${method}(${argument ? inspect(argument, { breakLength: Infinity }) : ''})\``,
};

/** For an application whose operators use variables and commands of its own. It holds for the whole process. */
export function setVocabulary(own: Vocabulary): void {
  vocabulary = own;
}

export const option: Vocabulary['option'] = (name, value) => vocabulary.option(name, value);
export const command: Vocabulary['command'] = (method, argument) =>
  vocabulary.command(method, argument);
