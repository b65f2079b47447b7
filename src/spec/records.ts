export type UnknownRecord = Record<string, unknown>;

export function isRecord(value: unknown): value is UnknownRecord {
  return Object.prototype.toString.call(value) === '[object Object]';
}
