import type { SpecPath } from '../diagnostics/problem.js';
import { listOf } from './lists.js';
import { isRecord, type UnknownRecord } from './records.js';

// Finds the parts of a spec whose shape is not checked yet.

export const TIME_ANCHORS = ['as_of', 'labels', 'sliding', 'panel'];
export const STEP_KINDS = [...TIME_ANCHORS, 'frame', 'regroup'];
/** Keys that mean something with nothing under them. */
export const MAY_BE_BARE = ['sliding', 'frame'];

export interface Part {
  readonly value: UnknownRecord;
  readonly path: SpecPath;
}

/** The maps that `key` holds, alone or as a list. */
export function partsUnder(parent: Part, key: string): Part[] {
  const held = parent.value[key];
  return listOf(held).flatMap((value, index) =>
    isRecord(value) ? [{ value, path: [...parent.path, key, ...(Array.isArray(held) ? [index] : [])] }] : [],
  );
}

export function stepsOf(root: Part): Part[] {
  return root.value.steps == null ? [root] : partsUnder(root, 'steps');
}

/** The spec, its steps and their feature sets: all that may hold settings and features. */
export function scopesOf(root: Part): Part[] {
  return [root, ...partsUnder(root, 'steps')].flatMap((step) => [step, ...partsUnder(step, 'feature_sets')]);
}

/** The features of a scope that are written as maps. */
export function featureMapsOf(scope: Part): Part[] {
  return partsUnder(scope, 'features').flatMap((all) =>
    Object.keys(all.value).flatMap((name) => partsUnder(all, name)),
  );
}

/** The labels and the lookups of a scope: all that name a source and hold no features. */
export function tablesOf(scope: Part): Part[] {
  const lookups = partsUnder(scope, 'lookups').flatMap((all) =>
    Object.keys(all.value).flatMap((name) => partsUnder(all, name)),
  );
  return [...partsUnder(scope, 'labels'), ...lookups];
}
