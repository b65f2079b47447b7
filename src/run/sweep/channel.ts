import {
  ANY,
  BIGINT,
  BOOLEAN,
  type DuckDBConnection,
  DuckDBScalarFunction,
  type DuckDBType,
  STRUCT,
} from '@duckdb/node-api';
import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import type { Session } from '../../engines/duckdb/session.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { Table } from '../../sweep/columns.js';
import type { TextTable } from '../../sweep/texts.js';
import { hasText, type Layout, layoutOf } from './layout.js';
import { ColumnReader } from './read-vectors.js';

/** The sweep cannot do its job, for a reason that only the data shows. SQL then computes the whole. */
export class Declined extends Error {}

/** The sweep needs more memory than it may take. Smaller batches may do. */
export class TooLarge extends Declined {}

export interface Typed {
  readonly name: string;
  readonly type: DuckDBType;
  readonly layout: Layout;
}

/** Fills a vector for each column, for the rows with these numbers. */
export type Fill = (rows: Int32Array, vectors: readonly Vector[]) => void;

let functions = 0;

/**
 * Moves columns between DuckDB and this thread, through scalar functions. Unlike a streamed result or a table function,
 * those keep DuckDB's pipelines parallel and in order, and its errors, progress and interrupts as they are.
 */
export class Channel {
  /** DuckDB keeps a function for good, so what its callback holds is let go here. */
  private readonly callbacks = new Map<string, (input: DataChunk, output: Vector) => void>();

  constructor(
    readonly session: Session,
    private readonly connection: DuckDBConnection,
  ) {}

  async describe(sql: string): Promise<Typed[]> {
    await this.session.execute(`CREATE OR REPLACE TEMP VIEW _windrow_described AS ${sql}`);
    const result = await this.connection.run('FROM _windrow_described LIMIT 0');
    const columns = result.columnNames().map((name, index) => {
      const type = result.columnType(index);
      const layout = layoutOf(type);
      if (!layout || type.alias) throw new Declined(`it takes no values of type ${type.alias ?? type.toString()}`);
      return { name, type, layout };
    });
    if (columns.some(({ layout }) => hasText(layout))) {
      await this.session.execute('CREATE OR REPLACE TEMP TABLE _windrow_collations AS FROM _windrow_described LIMIT 0');
      const collated = await this.session.query(
        "FROM duckdb_tables() WHERE table_name = '_windrow_collations' AND sql LIKE '% COLLATE %'",
      );
      if (collated.length > 0) throw new Declined('it takes no text with a collation');
    }
    return columns;
  }

  /** Copies a query's rows. `check` is told how many there are so far, and may throw. */
  async take(
    sql: string,
    columns: readonly Typed[],
    {
      texts,
      expected,
      check,
      progress,
    }: { texts: TextTable; expected: number; check: (rows: number) => void; progress: number },
  ): Promise<Table> {
    const readers = columns.map(({ layout }) => new ColumnReader(layout, texts, expected));
    const chunks: number[] = [];
    const thrown: unknown[] = [];
    let rows = 0;
    const name = this.register(ANY, BOOLEAN, (input) => {
      const count = duckdb.data_chunk_get_size(input);
      try {
        check(rows + count);
        readers.forEach((reader, index) => reader.append(duckdb.data_chunk_get_vector(input, index), count));
      } catch (error) {
        thrown.push(error);
        throw error;
      }
      if (count > 0) chunks.push(rows);
      rows += count;
    });
    const args = columns.map((column) => quoteName(column.name)).join(', ');
    try {
      await this.session.execute(`SELECT count(${name}(${args})) FROM (${sql})`, { progress });
    } catch (error) {
      throw thrown[0] ?? error;
    } finally {
      this.callbacks.delete(name);
    }
    return { rows, chunks, columns: new Map(columns.map((column, index) => [column.name, readers[index]!.finish()])) };
  }

  /** Gives the name of a function from a row's number to a struct with these columns. */
  give(columns: readonly Pick<Typed, 'name' | 'type'>[], fill: Fill): string {
    return this.register(
      BIGINT,
      STRUCT(Object.fromEntries(columns.map(({ name, type }) => [name, type]))),
      (input, output) => {
        const rows = new Int32Array(duckdb.data_chunk_get_size(input));
        if (rows.length === 0) return;
        const { buffer, byteOffset } = duckdb.vector_get_data(duckdb.data_chunk_get_vector(input, 0), 8 * rows.length);
        const words = new Int32Array(buffer, byteOffset, 2 * rows.length);
        for (let row = 0; row < rows.length; row++) rows[row] = words[2 * row]!;
        fill(
          rows,
          columns.map((_, index) => duckdb.struct_vector_get_child(output, index)),
        );
      },
    );
  }

  /** Frees what a function holds, or what all do. */
  release(name?: string): void {
    if (name === undefined) this.callbacks.clear();
    else this.callbacks.delete(name);
  }

  private register(
    takes: DuckDBType,
    returnType: DuckDBType,
    callback: (input: DataChunk, output: Vector) => void,
  ): string {
    const name = `_windrow_sweep_${++functions}`;
    this.callbacks.set(name, callback);
    registerFunction(this.connection, name, takes, returnType, this.callbacks);
    return name;
  }
}

/** Apart from the class, so that DuckDB's reference to the function keeps no callback alive. */
function registerFunction(
  connection: DuckDBConnection,
  name: string,
  varArgsType: DuckDBType,
  returnType: DuckDBType,
  callbacks: ReadonlyMap<string, (input: DataChunk, output: Vector) => void>,
): void {
  const settings = { name, varArgsType, returnType, specialHandling: true, volatile: true };
  const scalar = DuckDBScalarFunction.create({ ...settings, mainFunction: () => undefined });
  // The bindings' own form of the callback wraps no vector in an object.
  duckdb.scalar_function_set_function(scalar.scalar_function, (_, input, output) =>
    callbacks.get(name)!(input, output),
  );
  connection.registerScalarFunction(scalar);
}
