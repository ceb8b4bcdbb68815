/** Follows the change feed to its present end. */
export async function follow(api, cursor = '', limit = 1000) {
  const changes = [];
  for (;;) {
    const { data, nextCursor } = await api.must('GET', `/changes?limit=${limit}&cursor=${cursor}`);
    if (data.length === 0) return { changes, cursor: nextCursor };
    changes.push(...data);
    cursor = nextCursor;
  }
}

export const now = async (api) => (await api.must('GET', '/changes?cursor=now')).nextCursor;

export const told = (changes) => changes.map(({ type, version }) => `${type} ${version}`);

/** With `withoutRepeats`, a version that comes twice in a row counts once. */
export function versionsByOrder(changes, { withoutRepeats = false } = {}) {
  const versions = {};
  for (const { orderId, version } of changes) {
    const seen = (versions[orderId] ??= []);
    if (!withoutRepeats || seen.at(-1) !== version) seen.push(version);
  }
  return versions;
}
