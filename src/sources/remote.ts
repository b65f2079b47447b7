import { fail } from '../diagnostics/windrow-error.js';
import { isRemote } from '../engines/paths.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import { CSV_SETTINGS, packedFormOf } from '../sql/dialects/duckdb/read.js';
import { nameFiles } from './failures.js';
import { formatByName } from './formats/index.js';
import type { Inspection, ReadResult } from './inspection.js';
import { readerCall } from './reader-sql.js';
import { readTyped } from './typed-relation.js';

const URL_SETTINGS: typeof CSV_SETTINGS = { ...CSV_SETTINGS, encoding: 'encoding' };

/** URLs go to DuckDB as they are written, and it detects what it can. */
export function readRemote(inspection: Inspection, urls: readonly string[]): Promise<ReadResult> {
  const { format: stated, ...options } = inspection.options;
  const format = stated ?? formatByName(urls[0]?.replace(/[?#].*/, '') ?? '') ?? 'parquet';
  if (!urls.every(isRemote)) fail('invalid_value', 'A source cannot mix URLs and local files.');
  const local =
    format === 'excel' ? 'a workbook' : packedFormOf({ kind: 'files', paths: urls, options: inspection.options });
  if (local) fail('unreadable_source', `Windrow cannot read ${local} from a URL.`, 'Download it first.');
  const settings = Object.entries(options).map(([name, value]) => {
    const setting = format === 'csv' ? URL_SETTINGS[name] : undefined;
    if (!setting) fail('invalid_value', `\`${name}\` applies only to local files.`, 'Download the file, or use `sql`.');
    return `${setting} = ${typeof value === 'string' ? quoteText(value) : JSON.stringify(value)}`;
  });
  if (urls.length > 1 || urls.some((url) => url.includes('*'))) settings.push('union_by_name = true');
  // The query string of a signed URL is a secret.
  const subject = nameFiles(urls.map((url) => url.replace(/\?.*/, '')));
  return readTyped(inspection, readerCall(`read_${format}`, urls, settings), subject);
}
