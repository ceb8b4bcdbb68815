/** Parts that are frozen already are passed over, so a new state costs only what it adds. */
export function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null && !Object.isFrozen(value)) {
    if (Array.isArray(value)) value.forEach(deepFreeze);
    else for (const name in value) deepFreeze(value[name]);
    Object.freeze(value);
  }
  return value;
}
