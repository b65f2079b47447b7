import { createHash, type Hash } from 'node:crypto';
import { appendFileSync, createReadStream } from 'node:fs';
import { Tokenizer, TokenType } from '@streamparser/json';
import { fail, WindrowError } from '../../../diagnostics/windrow-error.js';
import { expectedNames, type Inspection, sameName } from '../../inspection.js';
import { pathForCopy, writeCopy } from '../../scratch-copy.js';
import { linesOf } from '../../text/stream.js';
import type { TextFile } from '../../text/text-file.js';

// By default pandas writes a table column by column: {"id": {"0": 7, "1": 8}, "amount": {"0": 1.5, "1": 2}}.
// So that memory stays flat, each column goes to a file of its own, and the files are then read side by side.

const AS_RECORDS = "Write it with `to_json(orient='records')`.";
const BATCH_LENGTH = 64 * 1024;

/** Python's `json` module writes these, and DuckDB reads them. They pass the tokenizer as numbers that nobody writes. */
const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'];
const standIn = (at: number): string => `0e-00000${at}`;
/** A string, a comment or code fence, or a word. Each may break off at the end of a chunk. */
const PIECE = /"(?:[^"\\]|\\.)*(?:"|\\?$)|[/#`].*|-?[A-Za-z]+|-$/g;

/** A file of JSON values, one a line. */
class ColumnFile {
  /** Of the row labels, which have to be the same in every column. */
  readonly labels: Hash = createHash('sha256');
  private pending = '';
  private pendingLabels = '';

  constructor(
    readonly name: string,
    readonly file: string,
  ) {}

  add(label: string, value: string): void {
    this.pending += `${value}\n`;
    this.pendingLabels += label;
    if (this.pending.length > BATCH_LENGTH) this.flush();
  }

  flush(): void {
    appendFileSync(this.file, this.pending);
    this.labels.update(this.pendingLabels);
    this.pending = this.pendingLabels = '';
  }
}

/** Keeps every digit of a number. */
class ExactTokenizer extends Tokenizer {
  lastNumber = '';

  protected override parseNumber(text: string): number {
    this.lastNumber = NOT_FINITE.find((_, at) => text === standIn(at)) ?? text;
    return 0;
  }
}

class OtherShape extends Error {}

/** A copy of the file as JSON Lines, if it is one object of columns. The row labels are the column `index`, if the spec uses it. */
export async function transposed(inspection: Inspection, source: TextFile): Promise<string | undefined> {
  const split = await splitColumns(inspection, source).catch((error: unknown) => {
    if (!(error instanceof OtherShape)) throw error;
  });
  if (!split) return undefined;
  const { columns, index } = split;
  const has = (name: string): boolean => columns.some((column) => sameName(column.name, name));
  const expected = expectedNames(inspection.request);
  if (expected.length > 0 && !expected.some((name) => has(name) || sameName(name, 'index'))) return undefined;
  const digests = columns.map(({ labels }) => labels.digest('hex'));
  const odd = columns.find((_, at) => digests[at] !== digests[0]);
  if (odd) {
    const message = `${source.file} holds a table by columns, but \`${odd.name}\` has other rows than \`${columns[0]?.name}\`.`;
    fail('invalid_data', message, AS_RECORDS);
  }
  const kept = inspection.request.mentions('index') && !has('index') ? [...columns, index] : columns;
  return writeCopy(inspection, source.file, records(kept));
}

async function splitColumns(
  inspection: Inspection,
  source: TextFile,
): Promise<{ columns: ColumnFile[]; index: ColumnFile }> {
  const base = pathForCopy(inspection, source.file);
  const index = new ColumnFile('index', `${base}-index`);
  const columns: ColumnFile[] = [];
  const tokenizer = new ExactTokenizer();
  const expected = expectedNames(inspection.request).map((name) => JSON.stringify(name).toLowerCase());
  let depth = 0;
  let label: string | undefined;
  let cell = '';
  let expectsColumn = false;
  tokenizer.onToken = ({ token, value }) => {
    const opens = token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET;
    const closes = token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET;
    const text =
      token === TokenType.STRING
        ? JSON.stringify(value)
        : token === TokenType.NUMBER
          ? tokenizer.lastNumber
          : String(value);
    if ((depth === 0 && columns.length > 0) || (expectsColumn && token !== TokenType.LEFT_BRACE))
      throw new OtherShape();
    expectsColumn = depth === 1 && token === TokenType.COLON;
    if (depth === 1 && token === TokenType.STRING) {
      columns.at(-1)?.flush();
      columns.push(new ColumnFile(String(value), `${base}-${columns.length}`));
    } else if (depth === 2 && (closes || token === TokenType.COMMA)) {
      if (label !== undefined) columns.at(-1)?.add(label, cell);
      if (label !== undefined && columns.length === 1) {
        const isRow = /^\d/.test(columns[0]?.name ?? '') && expected.includes(label.toLowerCase());
        if (isRow)
          fail('invalid_data', `${source.file} holds its rows in an object, each under its label.`, AS_RECORDS);
        index.add('', label);
      }
      [label, cell] = [undefined, ''];
    } else if (depth === 2 && label === undefined) label = text;
    else if (depth > 2 || (depth === 2 && token !== TokenType.COLON)) cell += text;
    depth += Number(opens) - Number(closes);
  };
  tokenizer.onError = (error) => {
    throw error instanceof WindrowError ? error : new OtherShape();
  };
  for await (const chunk of strictJson(source.text())) tokenizer.write(chunk);
  if (depth !== 0) throw new OtherShape();
  for (const column of [index, ...columns]) column.flush();
  return { columns, index };
}

async function* strictJson(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of chunks) {
    const text = rest + chunk;
    rest = '';
    yield text.replace(PIECE, (piece, at: number) => {
      if (at + piece.length === text.length) rest = piece;
      if (rest || /^[/#`]/.test(piece)) return '';
      return NOT_FINITE.includes(piece) ? standIn(NOT_FINITE.indexOf(piece)) : piece;
    });
  }
}

async function* records(columns: readonly ColumnFile[]): AsyncGenerator<string> {
  const readers = columns.map(({ name, file }) => ({
    key: `${JSON.stringify(name)}:`,
    batches: linesOf(createReadStream(file, { encoding: 'utf8', highWaterMark: 16 * 1024 })),
    waiting: [] as string[],
  }));
  for (;;) {
    for (const reader of readers) {
      if (reader.waiting.length === 0)
        reader.waiting = ((await reader.batches.next()).value as string[] | undefined) ?? [];
    }
    const count = Math.min(...readers.map(({ waiting }) => waiting.length));
    if (count === 0) return;
    const batch = readers.map(({ key, waiting }) => ({ key, cells: waiting.splice(0, count) }));
    yield Array.from(
      { length: count },
      (_, row) => `{${batch.map(({ key, cells }) => key + cells[row]).join()}}\n`,
    ).join('');
  }
}
