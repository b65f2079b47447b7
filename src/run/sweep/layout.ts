import { type DuckDBType, DuckDBTypeId as Id } from '@duckdb/node-api';

/** How DuckDB keeps a type's values in a vector. */
export type Layout =
  | { readonly kind: 'signed' | 'unsigned' | 'float' | 'text'; readonly bytes: number }
  | { readonly kind: 'struct'; readonly fields: ReadonlyMap<string, Layout> };

/** The rows that a vector holds at most. */
export const CHUNK_ROWS = 2048;
/** A text of up to this many bytes follows its length in the vector. Of a longer one, the vector has the address. */
export const INLINE_BYTES = 12;

const FLAT: readonly (readonly [Layout, readonly Id[]])[] = [
  [{ kind: 'signed', bytes: 1 }, [Id.BOOLEAN, Id.TINYINT]],
  [{ kind: 'signed', bytes: 2 }, [Id.SMALLINT]],
  [{ kind: 'signed', bytes: 4 }, [Id.INTEGER, Id.DATE]],
  [
    { kind: 'signed', bytes: 8 },
    [Id.BIGINT, Id.TIME, Id.TIMESTAMP, Id.TIMESTAMP_TZ, Id.TIMESTAMP_S, Id.TIMESTAMP_MS, Id.TIMESTAMP_NS],
  ],
  [{ kind: 'signed', bytes: 16 }, [Id.HUGEINT, Id.UUID]],
  [{ kind: 'unsigned', bytes: 1 }, [Id.UTINYINT]],
  [{ kind: 'unsigned', bytes: 2 }, [Id.USMALLINT]],
  [{ kind: 'unsigned', bytes: 4 }, [Id.UINTEGER]],
  [{ kind: 'unsigned', bytes: 8 }, [Id.UBIGINT]],
  [{ kind: 'float', bytes: 4 }, [Id.FLOAT]],
  [{ kind: 'float', bytes: 8 }, [Id.DOUBLE]],
  [{ kind: 'text', bytes: 16 }, [Id.VARCHAR, Id.BLOB]],
];

/** Undefined for a type that the sweep cannot compare as DuckDB does. */
export function layoutOf(type: DuckDBType): Layout | undefined {
  if (type.typeId === Id.DECIMAL)
    return { kind: 'signed', bytes: type.width <= 4 ? 2 : type.width <= 9 ? 4 : type.width <= 18 ? 8 : 16 };
  const id = type.typeId === Id.ENUM ? type.internalTypeId : type.typeId;
  if (type.typeId !== Id.STRUCT) return FLAT.find(([, ids]) => ids.includes(id))?.[0];
  const fields = new Map<string, Layout>();
  for (const [index, field] of type.entryTypes.entries()) {
    const [name, layout] = [type.entryNames[index], layoutOf(field)];
    if (!name || !layout) return undefined;
    fields.set(name, layout);
  }
  return { kind: 'struct', fields };
}

/** The words that a value takes in the sweep's own columns. */
export function widthOf(layout: Layout): number {
  if (layout.kind === 'struct') return [...layout.fields.values()].reduce((sum, field) => sum + widthOf(field), 0);
  return layout.kind === 'text' ? 1 : Math.ceil(layout.bytes / 4);
}

export function hasText(layout: Layout): boolean {
  return layout.kind === 'struct' ? [...layout.fields.values()].some(hasText) : layout.kind === 'text';
}
