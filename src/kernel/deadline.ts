import { StoreUnavailable } from './store-errors';

/** Each store call has a time-out of its own; this bounds a use case that makes several. */
const USE_CASE_TIMEOUT_MS = 9000;

export interface Deadline {
  readonly passed: boolean;
}

export function withDeadline<Result>(
  work: (deadline: Deadline) => Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const deadline = { passed: false };
    const timer = setTimeout(() => {
      deadline.passed = true;
      reject(new StoreUnavailable('The stores are too slow or too busy.'));
    }, USE_CASE_TIMEOUT_MS);
    work(deadline)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}
