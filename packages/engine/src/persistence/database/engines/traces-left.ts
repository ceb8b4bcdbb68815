/** The rows are clear, but a SQLite file or a server's statistics may still have what they held. */
export class TracesLeft extends Error {
  override readonly name = 'TracesLeft';

  /**
   * @param message Empty if it is only a matter of time.
   * @param needsOperator It would be of no use for this process to try again.
   */
  constructor(
    message = '',
    readonly needsOperator = false,
  ) {
    super(message);
  }
}
