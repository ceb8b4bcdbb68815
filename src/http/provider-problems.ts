import { IdentityRefused, ProviderUnavailable } from '../application/ports/identity-provider';
import { Problem } from './problem';

/** Any other error is given back as it is. */
export function providerProblem(error: Error): Error {
  if (error instanceof IdentityRefused) return new Problem('unauthorized', error.message);
  if (!(error instanceof ProviderUnavailable)) return error;
  const detail = 'The identity provider is not answering. Try again shortly.';
  return new Problem('provider_unavailable', detail);
}
