import type { Model } from '../resolve/model.js';
import { featureMapsOf, partsUnder, scopesOf, stepsOf, tablesOf } from '../spec/outline.js';
import { isRecord, type UnknownRecord } from '../spec/records.js';
import type { Spec } from '../spec/schema.js';
import { edgesOf } from '../time/span.js';
import { digestOf } from './digest.js';
import type { Layout } from './layout.js';

/**
 * Names what the features mean. It leaves out the range of anchors, `complete_until`, where the files lie, and the
 * words for the catalog. It comes from the spec, not the SQL, so it outlasts a change of plan or of Windrow.
 * A nested spec is left out too: its rows count as data.
 */
export function fingerprintOf(spec: Spec, model: Model, { index, step }: Layout): string {
  const root = { value: structuredClone(spec) as UnknownRecord, path: [] };
  omit(root.value, 'version', '$schema', 'limits');
  for (const scope of scopesOf(root)) {
    omit(scope.value, 'category', 'complete_until', 'holidays');
    for (const { value: holder } of [scope, ...tablesOf(scope)]) forgetPaths(holder);
    for (const { value: feature } of featureMapsOf(scope)) omit(feature, 'description', 'category');
    for (const { value: features } of partsUnder(scope, 'features')) spellOut(features);
  }
  const anchored = stepsOf(root)[index]?.value ?? {};
  for (const range of [anchored.sliding, anchored.panel]) if (isRecord(range)) omit(range, 'from', 'to');
  const { anchor } = step.body;
  if (anchor.kind === 'asOf') anchored.as_of = anchor.dates ? 'dates' : 'times';
  // A code in `from` may be all that gives a panel's unit.
  const period = anchor.kind === 'panel' ? anchor.period : undefined;
  const order = model.steps.map(({ features }) => features.map(({ name }) => name));
  const spans = model.steps.flatMap(({ measures }) => measures.flatMap(({ placement }) => placement?.span ?? []));
  const longest = anchor.kind === 'sliding' ? anchor.longest.map(({ span }) => span) : [];
  // Holidays count by their dates, wherever those are written.
  const holidays = edgesOf([...spans, ...longest]).flatMap(({ shifts }) =>
    shifts.flatMap(({ business }) => business?.holidays.key ?? []),
  );
  return digestOf({ spec: root.value, period, order, ...(holidays.length > 0 && { holidays }) });
}

function forgetPaths(holder: UnknownRecord): void {
  const { source } = holder;
  if (isRecord(source)) omit(source, 'path', 'spec', 'version');
  else if (source !== undefined) holder.source = {};
}

/** Giving a feature a description turns its text into a map. */
function spellOut(features: UnknownRecord): void {
  for (const [name, feature] of Object.entries(features)) if (!isRecord(feature)) features[name] = { expr: feature };
}

function omit(record: UnknownRecord, ...keys: readonly string[]): void {
  for (const key of keys) delete record[key];
}
