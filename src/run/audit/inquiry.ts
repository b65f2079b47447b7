import type { Input, Step } from '../../resolve/model.js';
import type { StepSql } from '../../sql/anchors/anchor.js';
import type { Select } from '../../sql/query.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import type { InspectedSource } from '../../sources/inspect.js';

/** The means to ask about one step's inputs. */
export interface Inquiry {
  readonly session: Session;
  readonly step: Step;
  readonly before: Step | undefined;
  readonly sourceOf: (input: Input) => InspectedSource | undefined;
  readonly firstRow: (build: (sql: StepSql) => Select) => Promise<Row | undefined>;
}
