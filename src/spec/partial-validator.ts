import { z } from 'zod';
import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { MAY_BE_BARE } from './outline.js';
import { isRecord, type UnknownRecord } from './records.js';
import { descriptionOf, formMeant, optionsOf, type Schema, shapeOf } from './schema-parts.js';
import { keyMeant, missingKey, unknownKey, wrongValue } from './shape-messages.js';

/** Where a value is in the spec that is kept and where it was written, and the description of its nearest key. */
interface Position {
  readonly path: SpecPath;
  readonly written: SpecPath;
  readonly about?: string;
}

/**
 * Checks a value against a schema part by part. Where zod alone would refuse the whole, this keeps what is sound, so
 * that later passes can add their own findings to the same report.
 */
export class PartialValidator {
  /** Their places are paths as written. */
  readonly problems: Problem[] = [];
  /** Keys that were dropped for a bad value. */
  readonly lostKeys = new Set<string>();
  private readonly moved = new Map<string, string | number>();

  /** What is left of `value`, or undefined if nothing is. */
  check(value: unknown, schema: Schema, position: Position = { path: [], written: [] }): unknown {
    const options = optionsOf(schema);
    const form = formMeant(value, options);
    const kept = form ? this.checkParts(value, form, position) : acceptedScalar(value, options);
    if (form && kept === undefined) return undefined;
    if (kept !== undefined && (!form?.def.checks?.length || form.safeParse(kept).success)) return kept;
    this.problems.push(wrongValue(position.written, value, schema, position.about));
    return undefined;
  }

  /** Undoes corrected keys and shifted items. */
  writtenPath(path: SpecPath): SpecPath {
    return path.map((step, index) => this.moved.get(JSON.stringify(path.slice(0, index + 1))) ?? step);
  }

  private checkParts(value: unknown, form: Schema, position: Position): unknown {
    if (form instanceof z.ZodArray) return this.checkItems(value as unknown[], form.element as Schema, position);
    if (form instanceof z.ZodRecord)
      return this.checkEntries(value as UnknownRecord, form.valueType as Schema, position);
    return this.checkKeys(value as UnknownRecord, shapeOf(form), position);
  }

  private checkItems(items: readonly unknown[], schema: Schema, position: Position): unknown[] | undefined {
    const kept: unknown[] = [];
    for (const [index, item] of items.entries()) {
      const sound = this.check(item, schema, this.enter(position, kept.length, index));
      if (sound !== undefined) kept.push(sound);
    }
    return kept.length === 0 && items.length > 0 ? undefined : kept;
  }

  private checkEntries(record: UnknownRecord, schema: Schema, position: Position): UnknownRecord {
    // A broken feature keeps its name, so that those which use it raise nothing more.
    const standIn = position.path.at(-1) === 'features' ? 'NULL' : undefined;
    const kept: UnknownRecord = {};
    for (const [name, value] of Object.entries(record)) {
      const sound = this.check(value, schema, this.enter(position, name, name)) ?? standIn;
      if (sound !== undefined) kept[name] = sound;
    }
    return kept;
  }

  private checkKeys(record: UnknownRecord, shape: Readonly<Record<string, Schema>>, position: Position): unknown {
    const keys = Object.keys(shape);
    const kept: UnknownRecord = {};
    const given = new Set<string>();
    for (const [written, held] of Object.entries(record)) {
      const key = keys.includes(written) ? written : keyMeant(written, keys);
      if (key !== written) this.problems.push(unknownKey([...position.written, written], keys, key));
      if (key === undefined || (key !== written && (key in record || given.has(key)))) continue;
      const schema = shape[key];
      const value = held === null && MAY_BE_BARE.includes(key) ? {} : held;
      if (schema === undefined || value === null) continue;
      given.add(key);
      const sound = this.check(value, schema, { ...this.enter(position, key, written), about: descriptionOf(schema) });
      if (sound === undefined) this.lostKeys.add(key);
      else kept[key] = sound;
    }
    const lacking = Object.entries(shape).filter(([key, schema]) => !(schema instanceof z.ZodOptional || key in kept));
    for (const [key, schema] of lacking)
      if (!given.has(key)) this.problems.push(missingKey(position.written, key, schema));
    if (lacking.length === 0) return kept;
    return 'expr' in shape ? { ...kept, expr: 'NULL' } : undefined;
  }

  private enter(position: Position, step: string | number, written: string | number): Position {
    const path = [...position.path, step];
    if (step !== written) this.moved.set(JSON.stringify(path), written);
    return { path, written: [...position.written, written], about: position.about };
  }
}

/** The value if some form takes it. YAML reads a column called `2024` as a number, so its text is tried too. */
function acceptedScalar(value: unknown, options: readonly Schema[]): unknown {
  if (options.some((option) => option instanceof z.ZodUnknown)) return isJson(value) ? value : undefined;
  const accepts = (candidate: unknown): boolean => options.some((option) => option.safeParse(candidate).success);
  if (accepts(value)) return value;
  const hasText = Number.isFinite(value) || typeof value === 'boolean';
  return hasText && accepts(String(value)) ? String(value) : undefined;
}

function isJson(value: unknown): boolean {
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).every(isJson);
  return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}
