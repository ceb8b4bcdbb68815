import { Problem } from './problem';

/** The router passes on a value that it cannot decode as it came, and a filter would miss in silence. */
export function refuseUndecodableQuery(url: string): Problem | undefined {
  const start = url.indexOf('?');
  if (start < 0) return undefined;
  const pair = url
    .slice(start + 1)
    .split('&')
    // No route reads a link's tracking tags, which mail programs write carelessly.
    .find((candidate) => !candidate.startsWith('utm_') && !canDecode(candidate));
  if (pair === undefined) return undefined;
  return Problem.invalid({
    field: pair.split('=')[0]!.slice(0, 64),
    message: 'must be percent-encoded UTF-8, with %25 for a percent sign',
  });
}

function canDecode(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}
