import { open } from 'node:fs/promises';
import * as duckdb from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import * as arrow from 'apache-arrow';
import { decompress } from 'fzstd';
import { decompressFrameSync } from 'lz4-napi';
import { fail } from '../../diagnostics/windrow-error.js';
import { parseType } from '../../engines/duckdb/column-type.js';
import { atAnyDepth } from '../../engines/duckdb/convert.js';
import { withPrivateConnection } from '../../engines/duckdb/private-connection.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { uniqueNames } from '../columns/select.js';
import { whileReading } from '../failures.js';
import { type Inspection, type ReadResult, sameName } from '../inspection.js';
import { noteNames } from '../namesakes.js';
import { bracketed, selectFrom, subquery } from '../reader-sql.js';
import { pathForCopy } from '../scratch-copy.js';
import { readBytes } from '../text/stream.js';
import { readParquet } from './parquet.js';

const { DataType, TimeUnit } = arrow;
const CHUNK_ROWS = 2048;
/** How much is held in memory before it is written out. */
const PART_CELLS = 4_000_000;
const QUICK_PARQUET = 'FORMAT parquet, DICTIONARY_SIZE_LIMIT 1000, WRITE_BLOOM_FILTER false';
const DAY_MS = 86_400_000n;
const END_OF_STREAM = /0{8}$/;

// Typed arrays are laid over the result, so it has to start at a multiple of 8.
const aligned = (bytes: Uint8Array): Uint8Array => (bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes));
arrow.compressionRegistry.set(arrow.CompressionType.ZSTD, { decode: (bytes) => aligned(decompress(bytes)) });
arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, {
  decode: (bytes) => aligned(decompressFrameSync(Buffer.from(bytes))),
});

/** How values of one Arrow type become DuckDB's. */
interface Conversion {
  readonly type: duckdb.DuckDBType;
  /** The type that it stands for, if it holds durations. */
  readonly meant?: duckdb.DuckDBType;
  /** Reads the values that are not NULL. */
  readonly reader: (data: arrow.Data) => (row: number) => duckdb.DuckDBValue;
  /** Both store the values in the same way, so the bytes can be copied. */
  readonly isSame?: boolean;
}

/** DuckDB reads Arrow only through an extension, so each file is copied to Parquet, a batch at a time. */
export async function readArrow(inspection: Inspection, files: readonly string[]): Promise<ReadResult> {
  const copies: string[] = [];
  const durations = new Map<string, string>();
  for (const file of files) {
    const hint = 'The file may be cut short or still being written. If it is not Arrow, state its `format`.';
    const copied = await whileReading(file, () => copyToParquet(inspection, file), hint);
    for (const { name, type } of copied.durations) durations.set(name, type);
    copies.push(...copied.parts);
  }
  const { columns, relation } = await readParquet(inspection, copies);
  if (durations.size === 0) return { columns, relation, converted: true };
  // Parquet's intervals hold neither microseconds nor a sign.
  const asInterval = atAnyDepth((value, { name }) => (name === 'INTERVAL' ? `to_microseconds(${value})` : value));
  const intervals = [...durations].map(
    ([name, type]) => `${asInterval(quoteName(name), parseType(type))} AS ${quoteName(name)}`,
  );
  const from = relation.kind === 'from' ? relation.sql : subquery(relation.sql);
  const sql = selectFrom([bracketed('* REPLACE (', intervals, ')')], from);
  return { columns: await inspection.session.describe(sql), relation: { kind: 'select', sql }, converted: true };
}

/** Gives the Parquet files, and the columns that hold durations, which those files count in microseconds. */
async function copyToParquet(inspection: Inspection, file: string): Promise<{ parts: string[]; durations: Column[] }> {
  const { session, request, warnings } = inspection;
  const handle = await open(file);
  try {
    const reader = await (await arrow.RecordBatchReader.from(handle)).open({ autoDestroy: false });
    if (!reader.isFile() && !END_OF_STREAM.test((await readBytes(file, -4, 4)).toString('hex'))) {
      warnings.add(`${file} lacks the mark that ends an Arrow stream, so it may be cut short.`);
    }
    const fields = reader.schema.fields as arrow.Field<arrow.DataType>[];
    const names = uniqueNames(fields.map(({ name }) => name));
    noteNames(
      inspection,
      fields.map(({ name }) => name),
      names,
    );
    const conversions = fields.map(({ name, type }, at) => {
      if (DataType.isDictionary(type) && type.isOrdered) inspection.ranked.add(names[at] ?? name);
      const onCut = (): void => {
        if (DataType.isDuration(type)) warnings.add(`The durations in \`${name}\` are cut to microseconds.`);
        else if (request.times.some(({ column }) => sameName(column, name)))
          warnings.add(`The column \`${name}\` has a zone and nanoseconds, which are cut to microseconds.`);
      };
      return conversionOf(type, `The column \`${name}\` of ${file}`, onCut);
    });
    const parts: string[] = [];
    await withPrivateConnection(async (connection) => {
      const columns = conversions.map(({ type }, at) => `${quoteName(names[at] ?? '')} ${type.toString()}`);
      const startPart = async (): Promise<duckdb.DuckDBAppender> => {
        await connection.run(`CREATE OR REPLACE TABLE part (${columns.join(', ')})`);
        return connection.createAppender('part');
      };
      const savePart = async (appender: duckdb.DuckDBAppender): Promise<void> => {
        appender.closeSync();
        const part = pathForCopy(inspection, file, '.parquet');
        await connection.run(`COPY part TO ${quoteText(part)} (${QUICK_PARQUET})`);
        parts.push(part);
      };
      let [appender, cells] = [await startPart(), 0];
      for await (const batch of batchesOf(reader, file)) {
        session.signal?.throwIfAborted();
        if (cells >= PART_CELLS) {
          await savePart(appender);
          [appender, cells] = [await startPart(), 0];
        }
        if (batch.numRows > 0) append(appender, batch, conversions);
        cells += batch.numRows * batch.numCols;
      }
      await savePart(appender);
    });
    const durations = conversions.flatMap(({ meant }, at) =>
      meant ? { name: names[at] ?? '', type: meant.toString() } : [],
    );
    return { parts, durations };
  } finally {
    await handle.close();
  }
}

/** Streams may follow one another, as `cat` leaves them. */
async function* batchesOf(reader: arrow.RecordBatchReader, file: string): AsyncGenerator<arrow.RecordBatch> {
  const layout = (): string | undefined => (reader.schema as arrow.Schema | null)?.fields.join();
  const first = layout();
  for (;;) {
    yield* reader as AsyncIterable<arrow.RecordBatch>;
    if (reader.isFile()) return;
    await reader.reset().open({ autoDestroy: false });
    if (layout() === undefined) return;
    if (layout() !== first)
      fail('invalid_data', `${file} holds several Arrow streams, whose columns differ.`, 'Save each to its own file.');
  }
}

function append(
  appender: duckdb.DuckDBAppender,
  { data, numRows }: arrow.RecordBatch,
  conversions: readonly Conversion[],
): void {
  const columns = conversions.map((conversion, at) => {
    const own = data.children[at] as arrow.Data;
    return { own, isSame: conversion.isSame, read: nullable(conversion, own) };
  });
  const chunk = duckdb.DuckDBDataChunk.create(conversions.map(({ type }) => type));
  for (let start = 0; start < numRows; start += CHUNK_ROWS) {
    const length = Math.min(CHUNK_ROWS, numRows - start);
    chunk.reset();
    chunk.rowCount = length;
    for (const [at, { own, isSame, read }] of columns.entries()) {
      if (isSame) copyBytes(chunk, at, own, start);
      else
        chunk.setColumnValues(
          at,
          Array.from({ length }, (_, row) => read(start + row)),
        );
    }
    appender.appendDataChunk(chunk);
  }
}

function copyBytes({ chunk, rowCount }: duckdb.DuckDBDataChunk, column: number, data: arrow.Data, start: number): void {
  const vector = bindings.data_chunk_get_vector(chunk, column);
  const { buffer, byteOffset, BYTES_PER_ELEMENT: width } = data.values as Float64Array<ArrayBuffer>;
  bindings.copy_data_to_vector(vector, 0, buffer, byteOffset + start * width, rowCount * width);
  if (data.nullCount === 0) return;
  const validity = data.nullBitmap.slice(start / 8, Math.ceil((start + rowCount) / 8));
  bindings.vector_ensure_validity_writable(vector);
  bindings.copy_data_to_vector_validity(vector, 0, validity.buffer, validity.byteOffset, validity.length);
}

function nullable({ reader }: Conversion, data: arrow.Data): (row: number) => duckdb.DuckDBValue {
  const read = reader(data);
  return data.nullCount === 0 ? read : (row) => (data.getValid(row) ? read(row) : null);
}

function conversionOf(type: arrow.DataType, subject: string, onCut: () => void): Conversion {
  const inner = (child: arrow.DataType): Conversion => conversionOf(child, subject, onCut);
  const childOf = (data: arrow.Data, at = 0): arrow.Data => data.children[at] as arrow.Data;
  const members = (type.children ?? []) as arrow.Field<arrow.DataType>[];
  const written = members.map(({ name }) => name);
  const names =
    new Set(written.map((name) => name.toLowerCase())).size < written.length ? uniqueNames(written) : written;
  const children = members.map((member, at) => ({ name: names[at] ?? member.name, ...inner(member.type) }));
  const [item] = children;
  if (DataType.isDictionary(type)) {
    const values = inner(type.dictionary as arrow.DataType);
    const reader: Conversion['reader'] = ({ dictionary, values: codes }) => {
      const entries = (dictionary?.data ?? []).flatMap((part) =>
        rowsOf(nullable(values, part as arrow.Data), 0, part.length),
      );
      return (row) => entries[Number((codes as Int32Array)[row])] ?? null;
    };
    return { type: values.type, meant: values.meant, reader };
  }
  if (DataType.isStruct(type)) {
    const reader: Conversion['reader'] = (data) => {
      const fields = children.map((field, at) => ({ name: field.name, read: nullable(field, childOf(data, at)) }));
      return (row) => duckdb.structValue(Object.fromEntries(fields.map(({ name, read }) => [name, read(row)])));
    };
    const struct = (typeOf: (field: Conversion) => duckdb.DuckDBType): duckdb.DuckDBType =>
      duckdb.STRUCT(Object.fromEntries(children.map((field) => [field.name, typeOf(field)])));
    const meant = children.some((field) => field.meant) ? struct((field) => field.meant ?? field.type) : undefined;
    return { type: struct((field) => field.type), meant, reader };
  }
  if (item && !DataType.isUnion(type)) {
    const size = DataType.isFixedSizeList(type) ? type.listSize : undefined;
    const isMap = DataType.isMap(type);
    const holding = (items: duckdb.DuckDBType): duckdb.DuckDBType => {
      const [key, value] = isMap ? (items as duckdb.DuckDBStructType).entryTypes : [];
      return key && value ? duckdb.MAP(key, value) : duckdb.LIST(items);
    };
    const reader: Conversion['reader'] = (data) => {
      const read = nullable(item, childOf(data));
      const offset = (row: number): number =>
        size === undefined ? Number((data.valueOffsets as Int32Array)[row]) : row * size;
      return (row) => (isMap ? mapOf : duckdb.listValue)(rowsOf(read, offset(row), offset(row + 1)));
    };
    return { type: holding(item.type), meant: item.meant && holding(item.meant), reader };
  }
  return (
    scalarOf(type, onCut) ??
    fail(
      'unreadable_source',
      `${subject} has the type ${arrow.Type[type.typeId]}, which Windrow does not read.`,
      'Drop the column, or cast it.',
    )
  );
}

function rowsOf(read: (row: number) => duckdb.DuckDBValue, from: number, to: number): duckdb.DuckDBValue[] {
  return Array.from({ length: to - from }, (_, row) => read(from + row));
}

function mapOf(entries: readonly duckdb.DuckDBValue[]): duckdb.DuckDBValue {
  const pairs = entries.map((entry) => Object.values((entry as duckdb.DuckDBStructValue).entries));
  return duckdb.mapValue(pairs.map(([key = null, value = null]) => ({ key, value })));
}

const INTEGERS: Readonly<Record<string, duckdb.DuckDBType>> = {
  Int8: duckdb.TINYINT,
  Int16: duckdb.SMALLINT,
  Int32: duckdb.INTEGER,
  Int64: duckdb.BIGINT,
  Uint8: duckdb.UTINYINT,
  Uint16: duckdb.USMALLINT,
  Uint32: duckdb.UINTEGER,
  Uint64: duckdb.UBIGINT,
};

function scalarOf(type: arrow.DataType, onCut: () => void): Conversion | undefined {
  const decoded = (
    target: duckdb.DuckDBType,
    wrap = (value: never): duckdb.DuckDBValue => value,
    isSame = false,
  ): Conversion => ({
    type: target,
    isSame,
    reader: (data) => {
      const vector = new arrow.Vector([data]);
      return (row) => wrap(vector.get(row) as never);
    },
  });
  const counts = (
    target: duckdb.DuckDBType,
    wrap: (count: bigint) => duckdb.DuckDBValue,
    isSame = false,
  ): Conversion => ({
    type: target,
    isSame,
    reader:
      ({ values }) =>
      (row) =>
        wrap(BigInt((values as BigInt64Array)[row] ?? 0)),
  });
  if (DataType.isNull(type)) return { type: duckdb.INTEGER, reader: () => () => null };
  if (DataType.isBool(type)) return decoded(duckdb.BOOLEAN);
  if (DataType.isInt(type))
    return decoded(INTEGERS[`${type.isSigned ? 'Int' : 'Uint'}${type.bitWidth}`] ?? duckdb.BIGINT, undefined, true);
  if (DataType.isFloat(type)) {
    return decoded(
      type.precision === arrow.Precision.DOUBLE ? duckdb.DOUBLE : duckdb.FLOAT,
      undefined,
      type.precision !== arrow.Precision.HALF,
    );
  }
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isUtf8View(type)) return decoded(duckdb.VARCHAR);
  if (
    DataType.isBinary(type) ||
    DataType.isLargeBinary(type) ||
    DataType.isBinaryView(type) ||
    DataType.isFixedSizeBinary(type)
  ) {
    return decoded(duckdb.BLOB, duckdb.blobValue);
  }
  if (DataType.isDate(type)) {
    const inDays = type.unit === arrow.DateUnit.DAY;
    return counts(
      duckdb.DATE,
      (count) => duckdb.dateValue(Number(inDays ? count : floorDivide(count, DAY_MS))),
      inDays,
    );
  }
  if (DataType.isDecimal(type)) return decimalOf(type);
  if (!DataType.isTimestamp(type) && !DataType.isTime(type) && !DataType.isDuration(type)) return undefined;
  const isMicros = type.unit === TimeUnit.MICROSECOND;
  const micros = (count: bigint): bigint => {
    if (type.unit !== TimeUnit.NANOSECOND)
      return count * (isMicros ? 1n : type.unit === TimeUnit.SECOND ? 1_000_000n : 1000n);
    if (count % 1000n !== 0n) onCut();
    return floorDivide(count, 1000n);
  };
  if (DataType.isDuration(type)) return { ...counts(duckdb.BIGINT, micros, isMicros), meant: duckdb.INTERVAL };
  if (DataType.isTime(type)) return counts(duckdb.TIME, (count) => duckdb.timeValue(micros(count)), isMicros);
  if (type.timezone) return counts(duckdb.TIMESTAMPTZ, (count) => duckdb.timestampTZValue(micros(count)), isMicros);
  if (type.unit === TimeUnit.NANOSECOND) return counts(duckdb.TIMESTAMP_NS, duckdb.timestampNanosValue, true);
  return counts(duckdb.TIMESTAMP, (count) => duckdb.timestampValue(micros(count)), isMicros);
}

function decimalOf({ precision, scale, bitWidth }: arrow.Decimal): Conversion {
  const fits = precision <= 38 && scale >= 0 && scale <= precision;
  const words = bitWidth / 32;
  const reader: Conversion['reader'] =
    ({ values }) =>
    (row) => {
      const own = (values as Uint32Array).subarray(row * words, (row + 1) * words);
      const digits = BigInt.asIntN(
        bitWidth,
        own.reduceRight((high, word) => (high << 32n) | BigInt(word), 0n),
      );
      return fits ? duckdb.decimalValue(digits, precision, scale) : Number(`${digits}e${-scale}`);
    };
  return { type: fits ? duckdb.DECIMAL(precision, scale) : duckdb.DOUBLE, reader };
}

function floorDivide(count: bigint, divisor: bigint): bigint {
  return count / divisor - (count % divisor < 0n ? 1n : 0n);
}
