export interface ScalarType {
  readonly kind: 'scalar';
  /** Without its arguments: `DECIMAL`, `TIMESTAMP WITH TIME ZONE`. */
  readonly name: string;
  readonly arguments: readonly string[];
}

export type ColumnType =
  | ScalarType
  | { readonly kind: 'list'; readonly item: ColumnType }
  | { readonly kind: 'map'; readonly key: ColumnType; readonly value: ColumnType }
  | { readonly kind: 'struct'; readonly named: boolean; readonly fields: readonly Field[] };

export interface Field {
  readonly name: string;
  readonly type: ColumnType;
}

/** Reads a type as DESCRIBE spells it. */
export function parseType(text: string): ColumnType {
  const suffix = /\[\d*\]$/.exec(text);
  if (suffix) return { kind: 'list', item: parseType(text.slice(0, suffix.index)) };
  const [, name = text, inside = ''] = /^(\w+)\(([^]*)\)$/.exec(text) ?? [];
  const parts = splitAtCommas(inside);
  if (name === 'MAP') return { kind: 'map', key: parseType(parts[0] ?? ''), value: parseType(parts[1] ?? '') };
  return name === 'STRUCT' ? parseStruct(parts) : { kind: 'scalar', name, arguments: parts };
}

/** The fields of `row(1, 2)` have no names, and get `v1`, `v2`. */
function parseStruct(parts: readonly string[]): ColumnType {
  const matches = parts.map((part) => /^(?:"((?:[^"]|"")*)"|([^\s("]+)) (?!WITH TIME)([^]+)$/.exec(part));
  const fields = matches.map((match, index): Field => {
    const [, quoted, plain = `v${index + 1}`, type = parts[index] ?? ''] = match ?? [];
    return { name: quoted?.replaceAll('""', '"') ?? plain, type: parseType(type) };
  });
  return { kind: 'struct', named: !matches.includes(null), fields };
}

function splitAtCommas(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of `${text},`.matchAll(/"[^"]*"|'[^']*'|[(),]/g)) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token !== ',' || depth > 0) continue;
    parts.push(text.slice(start, index).trim());
    start = index + 1;
  }
  return parts;
}
