import { HistoryUnavailable } from '../../application/request-errors';

export class NoHistory {
  read(): Promise<never> {
    return Promise.reject(new HistoryUnavailable('This service keeps no events.'));
  }
}
