import { column } from '../../expression/build.js';
import type { Expr, SortKey } from '../../expression/tree.js';
import { rewrite } from '../../expression/walk.js';
import { inputsOf } from '../../resolve/measures.js';
import type { Frame, Measure } from '../../resolve/model.js';
import { ascending, subquery } from '../../sql/query.js';
import { printer, sqlOf } from '../lineage/queries.js';
import { columnsRead, conditionRules, type EvidenceQuery, isPlain, nullRules } from './evidence.js';
import { POSITION, ROW } from './pick-row.js';

const [ROW_NUMBER, FIRST, LAST] = ['_windrow_place', '_windrow_first', '_windrow_last'];

/** The rows of the picked row's partition. A frame is contiguous, so its first and last row number say which it holds. */
export function frameQuery(frame: Frame, measures: readonly Measure[], rows: string): EvidenceQuery | undefined {
  const written = frame.orderBy.filter(({ value }) => value.kind !== 'slot');
  const condition = measures[0]?.condition;
  if (![...frame.partitionBy, ...written.map(({ value }) => value), condition ?? []].flat().every(isPlain))
    return undefined;

  const positioned = (key: SortKey): SortKey => ({
    ...key,
    value: rewrite(key.value, (node) => (node.kind === 'slot' ? column(POSITION) : undefined)),
  });
  const over = (orderBy: readonly SortKey[], bounds?: Frame['bounds']): string =>
    `OVER (${printer.frame({ partitionBy: [], orderBy: orderBy.map(positioned), bounds }).join(' ')})`;
  const partition = frame.partitionBy.map((key) => `(${sqlOf(key)}) IS NOT DISTINCT FROM ${sqlOf(subquery(key, ROW))}`);
  const placed = `SELECT *, row_number() ${over([...written, ascending(column(POSITION))])} AS ${ROW_NUMBER}
    FROM ${rows} WHERE ${['true', ...partition].join(' AND ')}`;
  const bounds = (measures[0] && effectiveBounds(measures[0])) ?? frame.bounds;
  const ends = `SELECT min(${ROW_NUMBER}) ${over(frame.orderBy, bounds)} AS ${FIRST}, max(${ROW_NUMBER}) ${over(frame.orderBy, bounds)} AS ${LAST},
    ${ROW_NUMBER} AS _windrow_own FROM placed QUALIFY ${POSITION} = (SELECT ${POSITION} FROM ${ROW})`;
  return {
    scope: [`Frame: ${printer.frame({ ...frame, orderBy: written, bounds }).join(' ') || 'all rows'}`],
    noun: 'row',
    from: `(WITH placed AS (${placed}) SELECT * FROM placed, (${ends}))`,
    order: ROW_NUMBER,
    columns: new Map(
      columnsRead([
        ...written.map(({ value }) => value),
        ...measures.flatMap((one) => inputsOf({ ...one, frame: undefined })),
      ]),
    ),
    rules: [
      { passes: `${ROW_NUMBER} >= coalesce(${FIRST}, _windrow_own)`, reason: 'before the frame' },
      { passes: `${ROW_NUMBER} <= ${LAST}`, reason: 'after the frame', excludesLater: true },
      ...conditionRules([condition]),
      ...nullRules(measures),
    ],
  };
}

/** The rows that a function such as `lag` really reads, since it ignores the frame's bounds. */
export function effectiveBounds({ reducer, args, ignoreNulls }: Measure): Frame['bounds'] {
  if (['percent_rank', 'cume_dist', 'ntile'].includes(reducer))
    return { type: 'rows', start: 'unbounded', end: 'unbounded' };
  if (reducer !== 'lag' && reducer !== 'lead') return undefined;
  const distance: Expr = args[1] ?? { kind: 'literal', form: 'number', value: '1', args: [] };
  const there = { distance, preceding: reducer === 'lag' };
  if (!ignoreNulls) return { type: 'rows', start: there, end: there };
  return reducer === 'lag'
    ? { type: 'rows', start: 'unbounded', end: there }
    : { type: 'rows', start: there, end: 'unbounded' };
}
