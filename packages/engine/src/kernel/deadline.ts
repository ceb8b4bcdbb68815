import { StoreUnavailable } from './errors';
import { timings } from './timings';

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
    }, timings.useCaseMs);
    work(deadline)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}
