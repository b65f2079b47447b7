import type { Column } from '../spec/source-request.js';
import { type CheckedRow, rowChecker } from './check-rows.js';
import { batchQuery, type Database, type Evaluate } from './database.js';
import { batchOf, type Feed } from './feed.js';
import type { Journal } from './journal.js';

/** A lookup's rows, in a table of DuckDB's. */
export class LookupTable {
  readonly check: (rows: unknown) => CheckedRow[];
  private insert?: Evaluate;

  constructor(
    private readonly database: Database,
    readonly table: string,
    readonly columns: readonly Column[],
    zone: string,
    required: readonly string[],
    readonly journal: Journal | undefined,
  ) {
    const checkRows = rowChecker(columns, zone);
    this.check = (rows) => checkRows(rows, required);
  }

  /** A new row may be the match of events that came before it, which are then made again. Gives the number of rows. */
  async add(rows: readonly CheckedRow[], feeds: readonly Feed[], earliest: number): Promise<number> {
    const { database, table, columns } = this;
    const checksums = [];
    for (const feed of feeds) checksums.push(await feed.checksum());
    const [before] = await database.session.query(`SELECT coalesce(max(rowid), -1) AS last FROM ${table}`);
    this.insert ??= await database.prepare(`INSERT INTO ${table} ${batchQuery(columns)}`);
    await this.insert(batchOf(rows, columns.length, 0).slice(0, -1));
    try {
      await database.refresh(table);
      const rebuilt = new Map<Feed, Feed['stores']>();
      for (const [at, feed] of feeds.entries())
        if ((await feed.checksum()) !== checksums[at]) rebuilt.set(feed, await feed.rebuilt(earliest));
      await this.journal?.append(rows);
      for (const [feed, stores] of rebuilt) feed.stores = stores;
      return rows.length;
    } catch (error) {
      await database.session.execute(`DELETE FROM ${table} WHERE rowid > ${Number(before?.last)}`);
      await database.refresh(table);
      throw error;
    }
  }
}
