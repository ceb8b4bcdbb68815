export const CONSOLE = '/console';
export const ORDERS = `${CONSOLE}/orders`;
export const CSV = `${CONSOLE}/orders.csv`;
export const SALES = `${CONSOLE}/sales`;
export const JOURNAL_CSV = `${CONSOLE}/journal.csv`;
export const STORES = `${CONSOLE}/stores`;
export const SIGN_IN = `${CONSOLE}/sign-in`;
export const RESUME = `${SIGN_IN}/resume`;
export const SIGN_OUT = `${CONSOLE}/sign-out`;

/** No dot and no escape in the path, so it cannot lead out; nothing that a header refuses. */
const OWN_PAGE = /^\/console(\/[\w-]+)*(\?[!-~]*)?$/;

/** Where to go after signing in. Anything but one of the console's pages gives the first. */
export function withinConsole(wanted: unknown): string {
  return typeof wanted === 'string' && OWN_PAGE.test(wanted) ? wanted : CONSOLE;
}

/** Where to come back to from a request's address. A download is no page, but its list is. */
export function pageToReturnTo(url: string): string {
  return withinConsole(url.replace(CSV, CONSOLE).replace(JOURNAL_CSV, SALES));
}

/** Blank parameters are left out. */
export function link(
  path: string,
  parameters: Record<string, string | number | undefined>,
): string {
  const query = new URLSearchParams();
  for (const [name, value = ''] of Object.entries(parameters)) {
    if (value !== '') query.set(name, String(value));
  }
  return query.size > 0 ? `${path}?${query.toString()}` : path;
}
