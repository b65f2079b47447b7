import { z } from 'zod';
import { nearest } from '../diagnostics/suggest.js';
import { isRecord } from './records.js';

export type Schema = z.ZodType;

/** The forms that a schema allows, without `optional` and with unions flattened. */
export function optionsOf(schema: Schema): Schema[] {
  if (schema instanceof z.ZodOptional) return optionsOf(schema.unwrap() as Schema);
  return schema instanceof z.ZodUnion ? (schema.options as Schema[]).flatMap(optionsOf) : [schema];
}

export function descriptionOf(schema: Schema): string | undefined {
  return schema.description ?? (schema instanceof z.ZodOptional ? descriptionOf(schema.unwrap() as Schema) : undefined);
}

export function shapeOf(schema: Schema): Readonly<Record<string, Schema>> {
  return schema instanceof z.ZodObject ? schema.shape : {};
}

/** The form that a list or a map was meant to have: of several maps, the one whose keys it comes nearest to. */
export function formMeant(value: unknown, options: readonly Schema[]): Schema | undefined {
  if (Array.isArray(value)) return options.find((option) => option instanceof z.ZodArray);
  if (!isRecord(value)) return undefined;
  const maps = options.filter((option) => option instanceof z.ZodObject || option instanceof z.ZodRecord);
  if (maps.length < 2) return maps[0];
  const likeness = (option: Schema): number => {
    const keys = Object.keys(shapeOf(option));
    return Object.keys(value).reduce((sum, key) => sum + (keys.includes(key) ? 2 : nearest(key, keys) ? 1 : 0), 0);
  };
  return maps.reduce((best, option) => (likeness(option) > likeness(best) ? option : best));
}
