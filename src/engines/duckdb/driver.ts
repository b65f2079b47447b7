import type { Row, Session } from './session.js';

/** The little that a session needs of a DuckDB client. */
export interface Driver {
  /** Runs a statement to its end, so that a failure midway is never taken for a short result. */
  rows(sql: string): Promise<Row[]>;
  /** These two are missing where the client cannot do them. */
  readonly interrupt?: () => void;
  /** The running statement's progress from 0 to 1, or a negative number while it is unknown. */
  readonly progress?: () => number;
}

export interface OpenDriver extends Driver, Pick<Session, 'native'> {
  release(): Promise<void>;
}
