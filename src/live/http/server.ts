import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import { firstLine } from '../../engines/duckdb/engine-error.js';
import type { LiveFeatures } from '../features.js';
import { HttpError, readBody } from './body.js';
import { Metrics } from './metrics.js';
import { openApi } from './openapi.js';
import type { Context, Hono } from 'hono';
import type { HttpBindings } from '@hono/node-server';

export interface Address {
  readonly host: string;
  readonly port: number;
  /** Every route but `/health` needs it as a bearer token. */
  readonly token?: string;
}

export interface Server {
  readonly url: string;
  /** Takes no more requests, and waits for the open ones. */
  close(): Promise<void>;
}

type Bindings = { Bindings: HttpBindings };

const LOOPBACK = /^(localhost\.?|127(\.\d{1,3}){3}|::1|\[::1\])$/i;
const JSON_TYPE = { 'content-type': 'application/json' };
/** How long a client may take to send a request, and so how long it can hold up a shutdown. */
const REQUEST_MILLISECONDS = 30_000;

export function checkAddress({ host, token }: Address): void {
  if (token === undefined && !LOOPBACK.test(host))
    fail(
      'invalid_argument',
      `Other machines could reach ${host}, and there is no token.`,
      'Set WINDROW_TOKEN to a long random text.',
    );
  if (token !== undefined && !/^[!-~]+$/.test(token))
    fail(
      'invalid_argument',
      'WINDROW_TOKEN cannot be sent in a header.',
      'Use ASCII letters, digits and signs, with no spaces.',
    );
}

/** Offers live features over HTTP. `onFailure` is told what went wrong where a request was not at fault. */
export async function serve(
  live: LiveFeatures,
  address: Address,
  onFailure: (message: string) => void,
): Promise<Server> {
  checkAddress(address);
  const [hono, { getRequestListener }] = await Promise.all([import('hono'), import('@hono/node-server')]);
  const app = new hono.Hono<Bindings>();
  const metrics = new Metrics();
  const server = createServer({ requestTimeout: REQUEST_MILLISECONDS });
  app.use(async (context, next) => {
    const started = performance.now();
    await next();
    metrics.record(context.req.path, context.res.status, (performance.now() - started) / 1000);
    if (!server.listening) context.env.outgoing.setHeader('connection', 'close');
  });
  app.use((context, next) => (admit(context, address.token), next()));
  addRoutes(app, live, metrics, address);
  app.onError((error, context) => {
    const { status, code, message, headers } = asHttpError(error);
    if (status >= 500) onFailure(message);
    return context.newResponse(JSON.stringify({ error: { code, message } }), status as 400, {
      ...JSON_TYPE,
      ...headers,
    });
  });

  const listener = getRequestListener(app.fetch);
  server.on('request', (request, response) => void listener(request, response));
  await once(server.listen(address.port, address.host), 'listening').catch((error: unknown) =>
    fail(
      'output_failed',
      `Cannot listen on ${address.host}:${address.port}: ${firstLine(error)}`,
      'Choose another --port or --host.',
    ),
  );
  const host = isIPv6(address.host) ? `[${address.host}]` : address.host;
  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    async close(): Promise<void> {
      const deadline = setTimeout(() => server.closeAllConnections(), REQUEST_MILLISECONDS);
      await once(server.close(), 'close');
      clearTimeout(deadline);
    },
  };
}

function addRoutes(app: Hono<Bindings>, live: LiveFeatures, metrics: Metrics, { token }: Address): void {
  const route = (
    method: 'GET' | 'POST',
    path: string,
    handle: (context: Context<Bindings>) => Response | Promise<Response>,
  ): void => {
    metrics.routes.add(path);
    app.on(method, path, handle);
    app.all(path, () => {
      throw new HttpError(405, 'method_not_allowed', `${path} takes ${method}.`, { allow: method });
    });
  };
  route('POST', '/features', async (context) => {
    const { rows, add } = await readBody(context.env.incoming, 'add');
    const answers = await live.getAsJson(rows, { add });
    return context.body(`{"rows":[${answers.join()}]}`, 200, JSON_TYPE);
  });
  route('POST', '/events', async (context) => {
    const { rows, to } = await readBody(context.env.incoming, 'to');
    return context.json(await live.add(rows, { to }));
  });
  route('GET', '/catalog', (context) => context.json(live.features));
  route('GET', '/health', (context) => context.json({ status: 'ok' }));
  route('GET', '/metrics', (context) =>
    context.body(metrics.text(live.statistics()), 200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }),
  );
  route('GET', '/openapi.json', (context) => context.json(openApi(live.schemas, token !== undefined)));
  app.all('*', () => {
    throw new HttpError(404, 'not_found', `The routes are ${[...metrics.routes].join(', ')}.`);
  });
}

/** A web page can point a name of its own at this machine, but can neither fake `Host` nor know the token. */
function admit({ req, env }: Context<Bindings>, token: string | undefined): void {
  const { host = '', authorization = '' } = env.incoming.headers;
  if (token === undefined) {
    if (LOOPBACK.test(host.replace(/:\d+$/, ''))) return;
    throw new HttpError(403, 'forbidden', 'Without WINDROW_TOKEN, the Host header must name a loopback address.');
  }
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const [, given = ''] = /^Bearer +(\S+)$/i.exec(authorization) ?? [];
  if (req.path === '/health' || timingSafeEqual(digest(given), digest(token))) return;
  throw new HttpError(401, 'unauthorized', 'Send the token as `Authorization: Bearer …`.', {
    'www-authenticate': 'Bearer',
  });
}

function asHttpError(error: Error): HttpError {
  if (error instanceof HttpError) return error;
  if (!(error instanceof WindrowError)) return new HttpError(500, 'engine_failed', firstLine(error));
  const { code, exitCode, problems } = error;
  const status = exitCode === 2 || code === 'invalid_data' ? 400 : code === 'output_failed' ? 507 : 500;
  return new HttpError(status, code, [problems[0]?.message, problems[0]?.hint].filter(Boolean).join(' '));
}
