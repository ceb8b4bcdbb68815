import helmet from 'helmet';
import { IncomingMessage, type OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Socket } from 'node:net';

export const API_HEADERS: OutgoingHttpHeaders = {
  ...helmetHeaders({ defaultSrc: ["'none'"] }),
  'cache-control': 'no-store',
};

export const SWAGGER_UI_HEADERS = helmetHeaders({
  defaultSrc: ["'self'"],
  styleSrc: ["'self'", "'unsafe-inline'"],
  imgSrc: ["'self'", 'data:'],
});

/** No header depends on the request, so Helmet runs once, on a blank answer. */
function helmetHeaders(sources: Record<string, string[]>): OutgoingHttpHeaders {
  const blank = new ServerResponse(new IncomingMessage(new Socket()));
  helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { ...sources, frameAncestors: ["'none'"] },
    },
    xFrameOptions: { action: 'deny' },
    // A tracking page's address is its secret.
    referrerPolicy: { policy: 'no-referrer' },
    // These need HTTPS, and the service speaks plain HTTP.
    strictTransportSecurity: false,
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
  })(blank.req, blank, () => {});
  // Spaced as the pages' policy is.
  const policy = String(blank.getHeader('content-security-policy')).replaceAll(';', '; ');
  return { ...blank.getHeaders(), 'content-security-policy': policy };
}
