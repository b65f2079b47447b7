import * as duckdb from '@duckdb/node-api';
import { afterAll } from 'vitest';
import { DAY } from '../../reference/calendar.js';
import type { Result } from '../../reference/spec.js';
import { compare, type Table, Time, type Value } from '../../reference/values.js';
import type { Engine } from './engine.js';

function toDuckDB(value: Value, type: string | undefined): duckdb.DuckDBValue {
  if (!(value instanceof Time)) return typeof value === 'object' ? null : value;
  if (!Number.isFinite(value.micros)) return String(value.micros);
  if (type === 'TIMESTAMP_NS') return duckdb.timestampNanosValue(BigInt(value.micros) * 1000n + BigInt(value.nanos));
  if (value.type === 'DATE') return duckdb.dateValue(value.micros / DAY);
  return (value.type === 'TIMESTAMP' ? duckdb.timestampValue : duckdb.timestampTZValue)(BigInt(value.micros));
}

/** DuckDB stores an infinite time as the greatest count. */
function orInfinite(micros: number, { isFinite }: { isFinite: boolean }): number {
  return isFinite ? micros : micros * Infinity;
}

function fromDuckDB(value: duckdb.DuckDBValue): Value {
  if (typeof value === 'bigint') return Number(value);
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof duckdb.DuckDBDecimalValue) return value.toDouble();
  if (value instanceof duckdb.DuckDBDateValue) return new Time('DATE', orInfinite(value.days * DAY, value));
  if (value instanceof duckdb.DuckDBTimestampValue)
    return new Time('TIMESTAMP', orInfinite(Number(value.micros), value));
  if (value instanceof duckdb.DuckDBTimestampTZValue)
    return new Time('TIMESTAMPTZ', orInfinite(Number(value.micros), value));
  if (value instanceof duckdb.DuckDBTimestampNanosecondsValue) {
    const micros = orInfinite(Number(value.nanos / 1000n), value);
    return new Time('TIMESTAMP', micros, value.isFinite ? Number(value.nanos % 1000n) : 0);
  }
  if (value instanceof duckdb.DuckDBIntervalValue) return (value.months * 30 + value.days) * DAY + Number(value.micros);
  if (value instanceof duckdb.DuckDBListValue) return value.items.map(fromDuckDB);
  if (value instanceof duckdb.DuckDBStructValue) return Object.values(value.entries).map(fromDuckDB);
  if (value instanceof duckdb.DuckDBMapValue) {
    return value.entries.map((entry) => [fromDuckDB(entry.key), fromDuckDB(entry.value)]).sort(compare);
  }
  throw new Error(`No feature should be a ${value.constructor.name}`);
}

async function load(connection: duckdb.DuckDBConnection, name: string, { types, rows }: Table): Promise<void> {
  const definitions = Object.entries(types).map(([column, type]) => `"${column}" ${type}`);
  await connection.run(`CREATE OR REPLACE TABLE ${name} (${definitions.join(', ')})`);
  const appender = await connection.createAppender(name);
  for (const row of rows) {
    for (const [column, type] of Object.entries(types)) {
      const value = row[column] ?? null;
      if (typeof value === 'number') appender.appendDouble(value);
      else appender.appendValue(toDuckDB(value, type));
    }
    appender.endRow();
  }
  appender.closeSync();
}

/** An engine for one test file. Its session is in a zone that no case uses, which must make no difference. */
export async function openDuckDB(): Promise<Engine> {
  const instance = await duckdb.DuckDBInstance.create(':memory:', { threads: '1', memory_limit: '1GB' });
  const connection = await instance.connect();
  await connection.run("SET TimeZone = 'Pacific/Chatham'");
  afterAll(() => {
    connection.closeSync();
    instance.closeSync();
  });
  return engineOn(connection);
}

export function engineOn(connection: duckdb.DuckDBConnection): Engine {
  return {
    dialect: 'duckdb',
    async load(tables): Promise<void> {
      for (const [name, table] of Object.entries(tables)) await load(connection, name, table);
    },
    async query(sql): Promise<Result> {
      const reader = await connection.runAndReadAll(sql);
      const columns = reader.columnNames();
      const rows = reader
        .getRows()
        .map((values) =>
          Object.fromEntries(columns.map((column, index) => [column, fromDuckDB(values[index] ?? null)])),
        );
      return { columns, rows };
    },
  };
}
