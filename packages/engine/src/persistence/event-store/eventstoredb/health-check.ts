import { get } from 'node:https';
import type { TlsOptions } from './tls';

/** A node's health check answers 503 until it is ready, or late if it is busy. It has no gRPC form. */
export function mayBeStarting(
  address: string,
  tls: TlsOptions,
  timeout: number,
  signal: AbortSignal,
): Promise<boolean> {
  return new Promise((resolve) => {
    const options = { ...tls, agent: false, timeout, signal };
    const request = get(`https://${address}/health/live`, options, (response) => {
      resolve(response.statusCode === 503);
      request.destroy();
    });
    request.on('error', () => resolve(false));
    request.on('timeout', () => {
      resolve(true);
      request.destroy();
    });
  });
}
