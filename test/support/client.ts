export const ADDRESS = { line1: '1 Quay Street', city: 'Galway', country: 'IE' };
export const MUG = { productName: 'Mug', unitPrice: '4.50', quantity: 6 };

/** Real HTTP. An object is sent as JSON, and a string or a buffer as it is. */
export function clientFor(url, defaultHeaders = {}) {
  const send = async (method, path, body = undefined, headers = {}) => {
    const isRaw = typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url + path, {
      method,
      redirect: 'manual',
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...defaultHeaders,
        ...headers,
      },
      body: isRaw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = text && /json/.test(response.headers.get('content-type'));
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: isJson ? JSON.parse(text) : text,
    };
  };
  const must = async (method, path, body = undefined) => {
    const response = await send(method, path, body);
    if (response.status >= 300) {
      throw new Error(`${method} ${path}: ${response.status} ${JSON.stringify(response.body)}`);
    }
    return response.body;
  };
  return {
    url,
    send,
    must,
    get: (path, headers = {}) => send('GET', path, undefined, headers),
    post: (path, body = undefined, headers = {}) => send('POST', path, body, headers),

    /** A new order with an item and an address, taken as far as `status`. */
    async order(status = 'pending', fields = {}) {
      const steps = {
        pending: [],
        confirmed: ['confirm'],
        shipped: ['confirm', 'ship'],
        delivered: ['confirm', 'ship', 'deliver'],
        cancelled: ['cancel'],
      }[status];
      let order = await must('POST', '/orders', {
        items: [MUG],
        shippingAddress: ADDRESS,
        ...fields,
      });
      for (const step of steps) {
        const body = step === 'ship' ? { carrier: 'An Post' } : undefined;
        order = await must('POST', `/orders/${order.id}/${step}`, body);
      }
      return order;
    },

    /** Every entry of a paged list. */
    async all(path) {
      const entries = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await must('GET', `${path}${path.includes('?') ? '&' : '?'}cursor=${cursor}`);
        entries.push(...page.data);
        cursor = page.nextCursor;
      }
      return entries;
    },
  };
}
