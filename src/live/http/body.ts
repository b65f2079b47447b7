import type { IncomingMessage } from 'node:http';
import { parse } from 'lossless-json';
import { isRecord } from '../../spec/records.js';
import { Numeral } from '../check-rows.js';

export const MOST_BYTES = 8 * 2 ** 20;
export const MOST_ROWS = 10_000;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

interface Body {
  readonly rows: readonly object[];
  readonly add?: boolean;
  readonly to?: string;
}

/** Reads `{rows}` and one option. The rows themselves, and the option's value, are checked where they are used. */
export async function readBody(request: IncomingMessage, option: 'add' | 'to'): Promise<Body> {
  // A web page cannot send this type to another site without asking first, and nothing here says yes.
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? ''))
    throw new HttpError(415, 'unsupported_media_type', 'Send the header `Content-Type: application/json`.');
  if (/\?./.test(request.url ?? ''))
    throw new HttpError(400, 'unknown_key', `The URL takes no parameters. Write \`${option}\` in the body.`);
  const body = parseJson(await readBytes(request));
  if (!isRecord(body) || !Array.isArray(body.rows))
    throw new HttpError(400, 'invalid_argument', 'The body must be an object with a list under `rows`.');
  const stray = Object.keys(body).find((key) => key !== 'rows' && key !== option);
  if (stray !== undefined)
    throw new HttpError(
      400,
      'unknown_key',
      `The body takes \`rows\` and \`${option}\`, not ${JSON.stringify(stray.slice(0, 60))}.`,
    );
  if (body.rows.length > MOST_ROWS)
    throw new HttpError(413, 'limit_exceeded', `A call takes at most ${MOST_ROWS} rows.`);
  return body as unknown as Body;
}

function readBytes(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = (): void =>
      reject(new HttpError(413, 'limit_exceeded', `A body takes at most ${MOST_BYTES / 2 ** 20} MiB.`));
    if (Number(request.headers['content-length']) > MOST_BYTES) return refuse();
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      if ((size += chunk.length) <= MOST_BYTES) return void chunks.push(chunk);
      request.off('data', take);
      refuse();
    };
    request.on('data', take).on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new HttpError(400, 'invalid_argument', 'The body was cut short.')));
  });
}

const UTF8 = new TextDecoder('utf-8', { fatal: true });
/** A number, or so it seems, whose digits a double may not keep. */
const LONG_NUMBER = /[:,[]\s*-?[\d.]{16}/;

function parseJson(bytes: Buffer): unknown {
  try {
    const text = UTF8.decode(bytes);
    if (!LONG_NUMBER.test(text)) return JSON.parse(text);
    return parse(text, null, (digits) => (digits.length < 16 ? Number(digits) : new Numeral(digits)));
  } catch (error) {
    throw new HttpError(400, 'invalid_json', `The body is not JSON: ${(error as Error).message.slice(0, 200)}`);
  }
}
