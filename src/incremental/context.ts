import { createRequire } from 'node:module';
import type { CompileOptions } from '../compiler/options.js';
import type { Model } from '../resolve/model.js';
import type { SpecInput } from '../spec/define-spec.js';
import type { Column, SourceRequest } from '../spec/source-request.js';
import { Names } from '../sql/builder.js';
import { refuseOverlap } from '../output/overlap.js';
import { prepare, type Prepared } from '../run/prepare.js';
import type { Session } from '../engines/duckdb/session.js';
import type { InspectedSource } from '../sources/inspect.js';
import { digestOf, statedCompleteness } from './digest.js';
import { fingerprintOf } from './fingerprint.js';
import { DATA_FILE, nameOfDay, PARTITION_COLUMN } from './folder/partition-files.js';
import { type Layout, layoutOf } from './layout.js';
import { type SourceStates, stampSources } from './stamps.js';

export interface BackfillOptions extends CompileOptions {
  readonly output: string;
  readonly overwrite?: boolean;
  readonly database?: string;
}

/** A spec bound to its sources and to a folder. */
export interface Backfill {
  readonly session: Session;
  readonly options: BackfillOptions;
  readonly folder: string;
  readonly prepared: Prepared;
  readonly model: Model;
  readonly layout: Layout;
  readonly requests: readonly SourceRequest[];
  readonly sources: ReadonlyMap<string, InspectedSource>;
  readonly inputs: SourceStates;
  /** The columns of a full run. */
  readonly columns: readonly Column[];
  readonly partitionColumn: string;
  readonly fingerprint: string;
  /** A digest of what every partition depends on beside the spec and the data, such as Windrow's version. */
  readonly basis: string;
}

export async function prepareBackfill(session: Session, spec: SpecInput, options: BackfillOptions): Promise<Backfill> {
  const folder = options.output;
  const prepared = await prepare(session, spec, options, 'run');
  const { model, sources, checked } = prepared;
  const layout = layoutOf(model);
  const columns = prepared.columns ?? (await session.describe(prepared.sql));
  const partitionColumn = new Names(columns.map(({ name }) => name)).fresh(PARTITION_COLUMN);
  const sample = layout.partitioned ? `${nameOfDay(partitionColumn, 0)}/${DATA_FILE}` : DATA_FILE;
  await refuseOverlap(`${folder}/${sample}`, prepared.inputs);
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const elsewhere = statedCompleteness(model.steps.filter((step) => step !== layout.step));
  // Like a query, a nested spec may give other rows though no file has changed.
  const nested = [...prepared.nested].map(([id, inner]) => [id, { reading: digestOf(inner.columns) }] as const);
  return {
    session,
    options,
    folder,
    prepared,
    model,
    layout,
    requests: prepared.requests,
    sources,
    inputs: { ...stampSources(folder, sources), ...Object.fromEntries(nested) },
    columns,
    partitionColumn,
    fingerprint: fingerprintOf(checked.spec, model, layout),
    basis: digestOf({ version, columns, ...(elsewhere.length > 0 && { completeUntil: elsewhere }) }),
  };
}
