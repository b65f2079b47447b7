import type { Session } from '../../engines/duckdb/session.js';

const UNITS = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];
/** The sweep numbers rows and words with 32 bits. */
const MOST_BYTES = 2 ** 33;

/** Shares DuckDB's memory limit between it and the sweeps, which take at most half. */
export class Memory {
  private held = 0;

  private constructor(
    private readonly session: Session,
    private readonly limit: number,
    readonly threads: number,
  ) {}

  static async of(session: Session): Promise<Memory> {
    const [row] = await session.query(
      "SELECT current_setting('memory_limit') AS memory, current_setting('threads') AS threads",
    );
    const [amount, unit = ''] = String(row?.memory).split(' ');
    return new Memory(session, Number(amount) * 1024 ** UNITS.indexOf(unit), Number(row?.threads));
  }

  get available(): number {
    return Math.min(MOST_BYTES, this.limit / 2 - this.held);
  }

  /** Takes some for the rest of the run. */
  async hold(bytes: number): Promise<void> {
    this.held += bytes;
    await this.leave(this.limit - this.held);
  }

  /** Takes all that is available, for a while. */
  async whileInUse(work: () => Promise<void>): Promise<void> {
    await this.leave(this.limit / 2);
    await work();
    await this.leave(this.limit - this.held);
  }

  async release(): Promise<void> {
    this.held = 0;
    await this.leave(this.limit);
  }

  private leave(bytes: number): Promise<void> {
    return this.session.execute(`SET memory_limit = '${Math.round(bytes)} bytes'`);
  }
}
