import type { SpecPath } from '../diagnostics/problem.js';
import { keyRolesIn, rolesInLookup } from './key-roles.js';
import { listOf } from './lists.js';
import { keysOfLookup } from './lookup-schema.js';
import { mentionsIn } from './mentions.js';
import type { LabelsSpec, SettingsSpec, Spec, TimeSpec } from './schema.js';
import {
  type AnyRequest,
  isSpecRequest,
  type Source,
  type SourceRequest,
  type SpecSource,
  type TimeColumn,
} from './source-request.js';
import type { SourceSpec } from './source-schema.js';

/** A source and the settings of everything that reads it. */
interface Use {
  readonly path: SpecPath;
  readonly source: SourceSpec;
  readonly readers: readonly SettingsSpec[];
  /** The name of the lookup whose source it is. */
  readonly lookup?: string;
}

/** The files, tables and queries that a spec itself reads. */
export function listSources(spec: Spec): SourceRequest[] {
  return listRequests({ spec, idPrefix: '' }).flatMap((request) => (isSpecRequest(request) ? [] : [request]));
}

/** Every source of a spec, the top-level one first. */
export function listRequests({ spec, idPrefix }: { readonly spec: Spec; readonly idPrefix: string }): AnyRequest[] {
  const mainReaders: SettingsSpec[] = [];
  const uses: Use[] = [{ path: ['source'], source: spec.source, readers: mainReaders }];
  for (const [index, step] of listOf(spec.steps ?? spec).entries()) {
    const path = spec.steps ? ['steps', index] : [];
    const settings = { ...spec, ...step };
    const sets = listOf(step.feature_sets);
    mainReaders.push(settings, ...sets.filter((set) => !set.source).map((set) => ({ ...settings, ...set })));
    if (step.labels) {
      const readers = [{}, ...sets].map((set) => labelReader(step.labels, settings, { ...settings, ...set }));
      uses.push({ path: [...path, 'labels', 'source'], source: step.labels.source, readers });
    }
    for (const [position, set] of sets.entries()) {
      const readers = [{ ...settings, known_at: undefined, ...set }];
      if (set.source) uses.push({ path: [...path, 'feature_sets', position, 'source'], source: set.source, readers });
    }
  }
  uses.push(...lookupUses(spec));
  uses.push(...holidayUses(spec));
  const mentions = mentionsIn(spec);
  const roles = keyRolesIn(spec);
  return uses.map(({ path, source, readers, lookup }) => {
    const keys = distinct(
      readers.flatMap(({ entity }) => listOf(entity)),
      (key) => key,
    );
    const isKey = (name: string): boolean => keys.some((key) => key.toLowerCase() === name && !name.includes('.'));
    const own = [...(lookup === undefined ? roles : rolesInLookup(roles, lookup))];
    return {
      id: idPrefix + path.join('.'),
      path,
      source: readSource(source),
      times: timesOf(readers),
      keys,
      roles: new Map(own.filter(([name]) => !isKey(name))),
      mentions: isHolidays(path) ? (): boolean => true : mentions,
      timezone: readers[0]?.timezone ?? 'UTC',
    } as AnyRequest;
  });
}

function lookupUses(spec: Spec): Use[] {
  const steps = listOf(spec.steps).map((step, index) => ({ scope: step, path: ['steps', index], zone: step.timezone }));
  const scopes = [{ scope: spec, path: [], zone: undefined }, ...steps].flatMap(({ scope, path, zone }) => [
    { scope, path, zone },
    ...listOf(scope.feature_sets).map((set, index) => ({
      scope: set,
      path: [...path, 'feature_sets', index],
      zone: set.timezone ?? zone,
    })),
  ]);
  return scopes.flatMap(({ scope, path, zone }) =>
    Object.entries(scope.lookups ?? {}).map(([name, lookup]) => {
      const { source, time, known_at, until } = lookup;
      const entity = keysOfLookup(lookup).map(({ column }) => column);
      const readers = [{ entity, time, known_at, timezone: zone ?? spec.timezone }, { time: until }];
      return { path: [...path, 'lookups', name, 'source'], source, readers, lookup: name };
    }),
  );
}

export function isHolidays(path: SpecPath): boolean {
  return path.at(-1) === 'holidays';
}

/** Whether `holidays` names a source. Text with no letter in it is a date, well or badly spelt. */
export function namesHolidaySource(holidays: unknown): boolean {
  const items = listOf(holidays);
  return items.length > 0 && !items.some((item) => typeof item === 'string' && /^\d[\d\s./:TZ+-]*$/.test(item.trim()));
}

function holidayUses(spec: Spec): Use[] {
  const steps = listOf(spec.steps).map((step, index) => ({ path: ['steps', index], own: step }));
  const scopes = [{ path: [], own: spec }, ...steps].flatMap(({ path, own }) => [
    { path, own },
    ...listOf(own.feature_sets).map((set, index) => ({ path: [...path, 'feature_sets', index], own: set })),
  ]);
  return scopes.flatMap(({ path, own: { holidays, timezone = spec.timezone } }) =>
    holidays && namesHolidaySource(holidays)
      ? [{ path: [...path, 'holidays'], source: holidays, readers: [{ timezone }] }]
      : [],
  );
}

export function readTimeColumn(time: TimeSpec): TimeColumn {
  if (typeof time === 'string') return { column: time };
  const { type, ...rest } = time;
  return type === undefined ? rest : { ...rest, type: type.toUpperCase() as TimeColumn['type'] };
}

/** The label table's own names for the time and the entity. */
function labelReader(labels: LabelsSpec | undefined, step: SettingsSpec, set: SettingsSpec): SettingsSpec {
  const renamed = new Map(Object.entries(labels?.keys ?? {}).map(([key, column]) => [key.toLowerCase(), column]));
  const entity = listOf(set.entity).map((key) => renamed.get(key.toLowerCase()) ?? key);
  return { entity, time: labels?.time ?? step.time, timezone: step.timezone };
}

function timesOf(readers: readonly SettingsSpec[]): TimeColumn[] {
  const times = readers.flatMap(({ time, known_at }) => [...listOf(time), ...listOf(known_at)]);
  return distinct(times.map(readTimeColumn), ({ column }) => column);
}

function distinct<T>(items: readonly T[], nameOf: (item: T) => string): T[] {
  const names = items.map((item) => nameOf(item).toLowerCase());
  return items.filter((item, index) => names.indexOf(nameOf(item).toLowerCase()) === index);
}

function readSource(source: SourceSpec): Source | SpecSource {
  if (typeof source === 'string' || Array.isArray(source)) return { kind: 'files', paths: listOf(source), options: {} };
  if ('table' in source) return { kind: 'table', name: splitTableName(source.table) };
  if ('sql' in source) return { kind: 'query', sql: source.sql };
  if ('spec' in source) return { kind: 'spec', spec: source.spec };
  const { path, ...options } = source;
  return { kind: 'files', paths: listOf(path), options };
}

function splitTableName(name: string): string[] {
  const parts = name.match(/(?:"[^"]*"|[^.])+/g) ?? [name];
  return parts.map((part) => part.trim().replace(/^"([^]*)"$/, (_, inner: string) => inner.replaceAll('""', '"')));
}
