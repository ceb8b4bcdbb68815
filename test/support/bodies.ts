import { Validated, ValidatedPatch } from '../../src/api/input/validation.pipe';
import { InvalidValue } from 'ordertrail/kernel';

/** A body as a command gets it. Throws the first fault in it. */
export function parsed(metatype, body, Pipe = Validated) {
  try {
    return new Pipe().transform(structuredClone(body), { type: 'body', metatype });
  } catch (problem) {
    const [{ field, message }] = problem.extra.errors;
    throw new InvalidValue(message, field);
  }
}

export const parsedPatch = (metatype, body) => parsed(metatype, body, ValidatedPatch);
