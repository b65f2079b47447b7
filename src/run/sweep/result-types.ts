import { BIGINT, DECIMAL, DOUBLE, type DuckDBType, DuckDBTypeId as Id, HUGEINT, LIST, STRUCT } from '@duckdb/node-api';
import type { SweptMeasure } from '../../plan/sweep-task.js';
import { Declined, type Typed } from './channel.js';
import { layoutOf } from './layout.js';

const INTEGERS = [
  Id.BOOLEAN,
  Id.TINYINT,
  Id.SMALLINT,
  Id.INTEGER,
  Id.BIGINT,
  Id.HUGEINT,
  Id.UTINYINT,
  Id.USMALLINT,
  Id.UINTEGER,
  Id.UBIGINT,
];

/** A measure's column, with the type that SQL would give it. */
export function resultColumn(measure: SweptMeasure, events: readonly Typed[]): Typed {
  const { name, reducer } = measure;
  const args = measure.args.map((arg) => events.find((column) => column.name === arg)!);
  const [x] = args;
  if (x && reducer === 'frequencies')
    return { name, type: LIST(STRUCT({ key: x.type, value: BIGINT })), layout: x.layout };
  const type = resultType(measure, x?.type ?? BIGINT, args[1]?.type);
  if (!type) throw new Declined(`it has no ${reducer} of ${args.map((arg) => arg.type.toString()).join(' and ')}`);
  return { name, type, layout: layoutOf(type)! };
}

function resultType({ reducer }: SweptMeasure, x: DuckDBType, y: DuckDBType | undefined): DuckDBType | undefined {
  const doubleIf = (fits: boolean): DuckDBType | undefined => (fits ? DOUBLE : undefined);
  switch (reducer) {
    case 'count':
    case 'approxDistinct':
      return BIGINT;
    case 'min':
    case 'max':
    case 'mode':
      return x;
    case 'entropy':
      return DOUBLE;
    case 'sum':
      if (x.typeId === Id.DECIMAL) return DECIMAL(38, x.scale);
      return INTEGERS.includes(x.typeId) ? HUGEINT : doubleIf(x.typeId === Id.DOUBLE || x.typeId === Id.FLOAT);
    case 'area':
      return doubleIf(
        x.typeId === Id.STRUCT &&
          x.typeForEntry('value').typeId === Id.DOUBLE &&
          x.typeForEntry('event_time').typeId === Id.TIMESTAMP,
      );
    case 'decayedSum':
    case 'decayedAvg':
      return doubleIf(x.typeId === Id.DOUBLE && y?.typeId === Id.TIMESTAMP);
    default:
      return doubleIf(x.typeId === Id.DOUBLE && (y ?? x).typeId === Id.DOUBLE);
  }
}

const NUMBERS = [...INTEGERS, Id.DECIMAL, Id.FLOAT, Id.DOUBLE];
const KEY_FAMILIES = [NUMBERS, [Id.VARCHAR, Id.ENUM], [Id.DATE, Id.TIMESTAMP, Id.TIMESTAMP_TZ]];

/** A key in the type in which SQL would compare keys of two types. */
export function inCommonType(key: string, a: DuckDBType, b: DuckDBType): string {
  if (!KEY_FAMILIES.some((ids) => ids.includes(a.typeId) && ids.includes(b.typeId)))
    throw new Declined(`it cannot match keys of types ${a.toString()} and ${b.toString()}`);
  if (a.typeId === Id.ENUM || b.typeId === Id.ENUM) return `CAST(${key} AS VARCHAR)`;
  return `coalesce(${key}, CAST(NULL AS ${a.toString()}), CAST(NULL AS ${b.toString()}))`;
}
