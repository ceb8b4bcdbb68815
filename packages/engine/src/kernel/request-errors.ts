export class PreconditionFailed extends Error {
  override readonly name = 'PreconditionFailed';

  constructor(name: string, currentVersion: number) {
    super(`The ${name} is at version ${currentVersion}. Read it again, then decide anew.`);
  }
}

export class IdempotencyKeyReused extends Error {
  override readonly name = 'IdempotencyKeyReused';

  constructor() {
    super('This Idempotency-Key was used for a different request. Use a new key for each one.');
  }
}

export class HistoryUnavailable extends Error {
  override readonly name = 'HistoryUnavailable';
}
