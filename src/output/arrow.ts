import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import * as duckdb from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import * as arrow from 'apache-arrow';
import { fail } from '../diagnostics/windrow-error.js';
import { cancelled } from '../engines/duckdb/engine-error.js';
import { withPrivateConnection } from '../engines/duckdb/private-connection.js';
import type { Session } from '../engines/duckdb/session.js';
import { writeFailure } from '../engines/write-failure.js';

const Id = duckdb.DuckDBTypeId;
const BATCH_ROWS = 65_536;
const BATCH_CELLS = 1_000_000;

/** How values of one DuckDB type become Arrow's. */
interface Conversion {
  readonly type: arrow.DataType;
  /** The buffers and children for some values, which may be NULL. */
  readonly layOut: (values: readonly duckdb.DuckDBValue[]) => object;
  /** The same for a whole column, straight from DuckDB's memory, which is several times as fast. */
  readonly copy?: (vectors: readonly RawVector[], length: number) => object;
}

interface RawVector {
  readonly length: number;
  readonly isValid: (row: number) => boolean;
  /** Its values, given the bytes that each takes. */
  readonly bytes: (width: number) => Uint8Array;
}

/** The library's writer never waits, so its bytes are taken from it after each batch. */
class Sink extends arrow.AsyncByteQueue {
  readonly pending: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.pending.push(bytes);
  }
}

/** Writes a query of scratch files as Arrow IPC, a batch at a time: in the file format, which is Feather, or as a stream. */
export function writeArrow(
  session: Session,
  query: string,
  rowCount: number,
  file: string,
  layout: 'file' | 'stream',
): Promise<void> {
  return withPrivateConnection(async (connection) => {
    const result = await connection.stream(query);
    const conversions = result.columnTypes().map(conversionOf);
    const schema = new arrow.Schema(
      conversions.map(({ type }, at) => new arrow.Field(result.columnName(at), type, true)),
    );
    const writer = layout === 'file' ? new arrow.RecordBatchFileWriter() : new arrow.RecordBatchStreamWriter();
    const sink = new Sink();
    writer.reset(sink, schema);
    async function* contents(): AsyncGenerator<Uint8Array> {
      let written = 0;
      for await (const chunks of batchesOf(result)) {
        const length = chunks.reduce((sum, chunk) => sum + chunk.rowCount, 0);
        const children = conversions.map((conversion, at) => columnOf(conversion, chunks, at, length));
        writer.write(
          new arrow.RecordBatch(schema, arrow.makeData({ type: new arrow.Struct(schema.fields), length, children })),
        );
        written += length;
        yield* sink.pending.splice(0);
      }
      // A streamed result that fails just ends.
      if (written !== rowCount) fail('engine_failed', `DuckDB gave ${written} of the result's ${rowCount} rows.`);
      writer.finish();
      yield* sink.pending.splice(0);
    }
    await pipeline(contents(), createWriteStream(file), { signal: session.signal }).catch((error: unknown) => {
      throw session.signal?.aborted ? cancelled() : writeFailure(file, error);
    });
  });
}

async function* batchesOf(result: duckdb.DuckDBResult): AsyncGenerator<duckdb.DuckDBDataChunk[]> {
  let [chunks, rows] = [[] as duckdb.DuckDBDataChunk[], 0];
  for await (const chunk of result) {
    chunks.push(chunk);
    rows += chunk.rowCount;
    if (rows < BATCH_ROWS && rows * result.columnCount < BATCH_CELLS) continue;
    yield chunks;
    [chunks, rows] = [[], 0];
  }
  if (rows > 0) yield chunks;
}

function columnOf(
  conversion: Conversion,
  chunks: readonly duckdb.DuckDBDataChunk[],
  at: number,
  length: number,
): arrow.Data {
  const { type, copy } = conversion;
  if (!copy)
    return dataOf(
      conversion,
      chunks.flatMap((chunk) => chunk.getColumnValues(at)),
    );
  const vectors = chunks.map(({ chunk, rowCount }): RawVector => {
    const vector = bindings.data_chunk_get_vector(chunk, at);
    const validity: Uint8Array | null = bindings.vector_get_validity(vector, Math.ceil(rowCount / 64) * 8);
    return {
      length: rowCount,
      isValid: (row) => !validity || (((validity[row >> 3] ?? 0) >> (row & 7)) & 1) === 1,
      bytes: (width) => bindings.vector_get_data(vector, rowCount * width),
    };
  });
  const nullBitmap = new Uint8Array(Math.ceil(length / 64) * 8);
  let [next, nullCount] = [0, 0];
  for (const vector of vectors) {
    for (let row = 0; row < vector.length; row++, next++) {
      if (vector.isValid(row)) nullBitmap[next >> 3] = (nullBitmap[next >> 3] ?? 0) | (1 << (next & 7));
      else nullCount++;
    }
  }
  return arrow.makeData({ type, length, nullCount, nullBitmap, ...copy(vectors, length) });
}

/** DuckDB keeps a text in 16 bytes: its length, and then up to 12 bytes of it or else a prefix and a pointer. */
function copyTexts(vectors: readonly RawVector[], length: number): object {
  const valueOffsets = new Int32Array(length + 1);
  let [data, end, next] = [new Uint8Array(length * 16), 0, 0];
  for (const vector of vectors) {
    const slots = vector.bytes(16);
    const sizes = new DataView(slots.buffer, slots.byteOffset);
    for (let row = 0; row < vector.length; row++) {
      const size = vector.isValid(row) ? sizes.getUint32(row * 16, true) : 0;
      if (end + size > data.length) data = Buffer.concat([data], 2 * (end + size));
      if (size > 12)
        data.set(
          bindings.get_data_from_pointer(slots.buffer as ArrayBuffer, slots.byteOffset + row * 16 + 8, size),
          end,
        );
      else for (let at = 0; at < size; at++) data[end + at] = slots[row * 16 + 4 + at] ?? 0;
      valueOffsets[++next] = end += size;
    }
  }
  return { valueOffsets, data: data.subarray(0, end) };
}

function dataOf({ type, layOut }: Conversion, values: readonly duckdb.DuckDBValue[]): arrow.Data {
  const nullBitmap = bitsOf(values, (value) => value !== null);
  const nullCount = values.reduce<number>((count, value) => count + Number(value === null), 0);
  return arrow.makeData({ type, length: values.length, nullCount, nullBitmap, ...layOut(values) });
}

function bitsOf(values: readonly duckdb.DuckDBValue[], test: (value: duckdb.DuckDBValue) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(values.length / 64) * 8);
  values.forEach((value, row) => {
    if (test(value)) bits[row >> 3] = (bits[row >> 3] ?? 0) | (1 << (row & 7));
  });
  return bits;
}

function offsetsOf(items: readonly { readonly length: number }[]): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  items.forEach(({ length }, row) => (offsets[row + 1] = (offsets[row] ?? 0) + length));
  return offsets;
}

function fixed<T>(
  type: arrow.DataType,
  numberOf: (value: T) => number | bigint = (value) => value as number,
): Conversion {
  const layOut: Conversion['layOut'] = (values) => {
    const data = new (type.ArrayType as new (length: number) => Record<number, number | bigint>)(values.length);
    values.forEach((value, row) => {
      if (value !== null) data[row] = numberOf(value as T);
    });
    return { data };
  };
  const copy: Conversion['copy'] = (vectors, length) => {
    const width = (type.ArrayType as Int32ArrayConstructor).BYTES_PER_ELEMENT;
    const data = new Uint8Array(length * width);
    let start = 0;
    for (const vector of vectors) {
      data.set(vector.bytes(width), start * width);
      // The place of a NULL may hold whatever was in memory.
      for (let row = 0; row < vector.length; row++, start++)
        if (!vector.isValid(row)) data.fill(0, start * width, (start + 1) * width);
    }
    return { data: data.buffer };
  };
  return { type, layOut, copy };
}

function variable(type: arrow.DataType, bytesOf: (value: duckdb.DuckDBValue) => Uint8Array): Conversion {
  const layOut: Conversion['layOut'] = (values) => {
    const items = values.map((value) => (value === null ? new Uint8Array() : bytesOf(value)));
    return { valueOffsets: offsetsOf(items), data: Buffer.concat(items) };
  };
  return { type, layOut };
}

function repeated<T>(
  type: arrow.DataType,
  item: Conversion,
  itemsOf: (value: T) => readonly duckdb.DuckDBValue[],
): Conversion {
  const layOut: Conversion['layOut'] = (values) => {
    const lists = values.map((value) => (value === null ? [] : itemsOf(value as T)));
    return { valueOffsets: offsetsOf(lists), child: dataOf(item, lists.flat()) };
  };
  return { type, layOut };
}

function struct(names: readonly string[], types: readonly duckdb.DuckDBType[], required?: string): Conversion {
  const fields = types.map((type, at) => ({ name: names[at] ?? '', ...conversionOf(type) }));
  return {
    type: new arrow.Struct(fields.map(({ name, type }) => new arrow.Field(name, type, name !== required))),
    layOut: (values) => ({
      children: fields.map((field) =>
        dataOf(
          field,
          values.map((value) => (value as duckdb.DuckDBStructValue | null)?.entries[field.name] ?? null),
        ),
      ),
    }),
  };
}

function decimal({ width, scale }: duckdb.DuckDBDecimalType): Conversion {
  const layOut: Conversion['layOut'] = (values) => {
    const halves = new BigInt64Array(values.length * 2);
    values.forEach((one, row) => {
      const digits = (one as duckdb.DuckDBDecimalValue | null)?.value ?? 0n;
      halves.set([digits, digits >> 64n], row * 2);
    });
    return { data: new Uint32Array(halves.buffer) };
  };
  return { type: new arrow.Decimal(scale, width, 128), layOut };
}

const NUMBERS: Partial<Record<duckdb.DuckDBTypeId, arrow.DataType>> = {
  [Id.TINYINT]: new arrow.Int8(),
  [Id.SMALLINT]: new arrow.Int16(),
  [Id.INTEGER]: new arrow.Int32(),
  [Id.BIGINT]: new arrow.Int64(),
  [Id.UTINYINT]: new arrow.Uint8(),
  [Id.USMALLINT]: new arrow.Uint16(),
  [Id.UINTEGER]: new arrow.Uint32(),
  [Id.UBIGINT]: new arrow.Uint64(),
  [Id.FLOAT]: new arrow.Float32(),
  [Id.DOUBLE]: new arrow.Float64(),
};

/** The rows come by way of Parquet, so only its types occur. */
function conversionOf(type: duckdb.DuckDBType): Conversion {
  const micros = (value: duckdb.DuckDBTimestampValue): bigint => value.micros;
  switch (type.typeId) {
    case Id.BOOLEAN:
      return { type: new arrow.Bool(), layOut: (values) => ({ data: bitsOf(values, Boolean) }) };
    case Id.DECIMAL:
      return decimal(type);
    case Id.DATE:
      return fixed(new arrow.DateDay(), ({ days }: duckdb.DuckDBDateValue) => days);
    case Id.TIME:
      return fixed(new arrow.TimeMicrosecond(), micros);
    case Id.TIMESTAMP:
      return fixed(new arrow.TimestampMicrosecond(), micros);
    case Id.TIMESTAMP_TZ:
      return fixed(new arrow.TimestampMicrosecond('UTC'), micros);
    case Id.TIMESTAMP_NS:
      return fixed(new arrow.TimestampNanosecond(), ({ nanos }: duckdb.DuckDBTimestampNanosecondsValue) => nanos);
    case Id.VARCHAR:
      return { ...variable(new arrow.Utf8(), (value) => Buffer.from(value as string)), copy: copyTexts };
    case Id.BLOB:
      return variable(new arrow.Binary(), (value) => (value as duckdb.DuckDBBlobValue).bytes);
    case Id.STRUCT:
      return struct(type.entryNames, type.entryTypes);
    case Id.LIST: {
      const item = conversionOf(type.valueType);
      return repeated(
        new arrow.List(new arrow.Field('item', item.type, true)),
        item,
        ({ items }: duckdb.DuckDBListValue) => items,
      );
    }
    case Id.MAP: {
      const entry = struct(['key', 'value'], [type.keyType, type.valueType], 'key');
      const map = new arrow.Map_(
        new arrow.Field('entries', entry.type as arrow.Struct<{ key: arrow.DataType; value: arrow.DataType }>, false),
      );
      return repeated(map, entry, ({ entries }: duckdb.DuckDBMapValue) =>
        entries.map(({ key, value }) => duckdb.structValue({ key, value })),
      );
    }
    default: {
      const number = NUMBERS[type.typeId];
      return number ? fixed(number) : variable(new arrow.Utf8(), (value) => Buffer.from(String(value)));
    }
  }
}
