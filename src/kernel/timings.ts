/**
 * The engine's longest waits. They are no settings, because all instances must agree on them. They
 * are mutable so that our own tests can shorten them, and the package does not export them.
 */
export const timings = {
  /** Each store call has a time-out of its own; this bounds a use case that makes several. */
  useCaseMs: 9000,
  heartbeatMs: 1000,
  /** An instance that shows no life for this long has been killed or paused. */
  silenceMs: 3000,
};
