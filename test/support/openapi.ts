import Ajv from 'ajv';
import addFormats from 'ajv-formats';

export function operationsOf(document) {
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, spec]) => ({ path, method: method.toUpperCase(), spec })),
  );
}

/** Gives a function that lists the ways in which an answer departs from its operation. */
export function conformanceTo(document) {
  const ajv = addFormats(new Ajv({ strict: false }));
  // Closed, so that a field which the document lacks is a departure too.
  const schemas = Object.fromEntries(
    Object.entries(document.components.schemas).map(([name, schema]) => [
      name,
      { ...schema, additionalProperties: false },
    ]),
  );
  const validators = new Map();

  return ({ responses }, { status, headers, body }) => {
    const described = responses[status];
    if (!described) return [`status ${status}`];
    if (!described.content) return body === '' ? [] : ['a body'];
    const type = headers['content-type'].split(';')[0];
    const { schema, examples } = described.content[type] ?? {};
    if (!schema) return [`type ${type}`];
    if (examples && !examples[body.code]) return [`code ${body.code}`];
    const key = JSON.stringify(schema);
    if (!validators.has(key))
      validators.set(key, ajv.compile({ ...schema, components: { schemas } }));
    const validate = validators.get(key);
    return validate(body) ? [] : validate.errors.map((e) => `${e.instancePath} ${e.message}`);
  };
}
