import { decodeJwt, errors, jwtVerify, type JWTVerifyResult } from 'jose';
import { IdentityRefused, ProviderUnavailable } from '../../application/ports/identity-provider';
import type { Discovered, Discovery } from './discovery';

/** The provider's clock may be ahead, and a new token then seems to be from the future. */
const CLOCK_TOLERANCE_SECONDS = 30;
const EXPIRED = 'The token has expired.';
const FOREIGN = 'The token is of another issuer.';

/** A token that the provider has signed for that audience, and that is valid now. */
export async function verifyToken(
  token: string,
  expected: { readonly issuer: string; readonly audience: string },
  discovery: Discovery,
): Promise<JWTVerifyResult> {
  const verifyBy = ({ issuer, keys }: Discovered): Promise<JWTVerifyResult> =>
    jwtVerify(token, keys, {
      issuer,
      audience: expected.audience,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    });
  try {
    // What is plainly no good needs no word from the provider.
    const { iss, exp } = decodeJwt(token);
    if (!URL.canParse(String(iss)) || new URL(String(iss)).href !== expected.issuer)
      throw new IdentityRefused(FOREIGN);
    if (Number(exp) * 1000 <= Date.now()) throw new IdentityRefused(EXPIRED);

    return await verifyBy(await discovery.latest()).catch(async (error: unknown) => {
      // The provider may have rotated its keys, and may even have kept a key's id.
      if (error instanceof errors.JWKSNoMatchingKey) return verifyBy(await discovery.reread());
      if (!(error instanceof errors.JWSSignatureVerificationFailed)) throw error;
      return verifyBy(await discovery.reread().catch(() => discovery.latest()));
    });
  } catch (error) {
    if (error instanceof IdentityRefused || error instanceof ProviderUnavailable) throw error;
    throw new IdentityRefused(whyRefused(error));
  }
}

/** An ID token says who signed in to a client, and gives no access to an API. */
export function refuseOtherKinds({ payload, protectedHeader }: JWTVerifyResult): void {
  const isAccessToken = /at\+jwt$/i.test(protectedHeader.typ ?? '') || payload.typ === 'Bearer';
  if (!isAccessToken && (payload.typ === 'ID' || 'nonce' in payload || 'at_hash' in payload))
    throw new IdentityRefused('The token is an ID token. Send an access token.');
  if ('cnf' in payload)
    throw new IdentityRefused("The token is bound to its holder's key. Send a bearer token.");
}

/** In words of our own, as the library's can quote a part of the token. */
function whyRefused(error: unknown): string {
  if (error instanceof errors.JWTExpired) return EXPIRED;
  if (error instanceof errors.JWTInvalid || error instanceof errors.JWSInvalid)
    return 'The token is malformed.';
  if (!(error instanceof errors.JWTClaimValidationFailed))
    return "The token is not signed with one of the provider's keys.";
  const words: Record<string, string> = {
    iss: FOREIGN,
    aud: 'The token is for another audience.',
    nbf: 'The token is not valid yet.',
  };
  return words[error.claim] ?? `The token has no valid "${error.claim}" claim.`;
}
