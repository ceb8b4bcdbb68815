import { get } from 'node:https';
import type { TlsOptions } from './tls';

/** A node's health check answers 503 until it is ready, users included. It has no gRPC form. */
export function saysItIsStarting(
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
    request.on('timeout', () => request.destroy()).on('error', () => resolve(false));
  });
}
