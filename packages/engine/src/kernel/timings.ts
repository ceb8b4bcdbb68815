/**
 * The waits that our own tests shorten, which is why this object is mutable. Users cannot change
 * them, because instances with different values would take each other for dead.
 */
export const timings = {
  /** Each store call has a time-out of its own; this bounds a use case that makes several. */
  useCaseMs: 9000,
  heartbeatMs: 1000,
  /** An instance that shows no life for this long has been killed or paused. */
  silenceMs: 3000,
};
