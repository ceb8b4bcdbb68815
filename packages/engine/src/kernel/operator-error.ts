/** A fault that waiting will not cure. Its message names the cause and the remedy, and no secret. */
export class OperatorError extends Error {
  override readonly name = 'OperatorError';
}
