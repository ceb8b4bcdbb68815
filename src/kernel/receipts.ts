/** In place of a fingerprint, against which a guess at an erased value could be checked. */
export const ERASED_FINGERPRINT = 'erased';

export interface KeptReceipt {
  readonly fingerprint: string;
  readonly aggregateId: string;
}

export abstract class Receipts {
  /** Answers only for a change that has taken effect, and can be read. */
  abstract find(key: string): Promise<KeptReceipt | undefined>;
}
