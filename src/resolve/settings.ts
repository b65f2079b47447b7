import type { SpecPath } from '../diagnostics/problem.js';
import { fail } from '../diagnostics/windrow-error.js';
import { listOf } from '../spec/lists.js';
import type { LookupSpec } from '../spec/lookup-schema.js';
import type { SettingsSpec, StepSpec } from '../spec/schema.js';
import type { Holidays } from '../time/units.js';
import { parseWindow, type Window, withHolidays } from '../time/window.js';
import { parseTime } from '../time/written-time.js';
import { parseZone, UTC } from '../time/zone.js';
import type { Context } from './context.js';
import { resolveHolidays } from './holidays.js';
import type { CompleteUntil } from './model.js';

/** A value with the place where the spec states it. */
export interface Written<Value> {
  readonly value: Value;
  readonly path: SpecPath;
}

export interface DeclaredLookup extends Written<LookupSpec> {
  readonly name: string;
}

type Inheritable = SettingsSpec & Pick<StepSpec, 'entities' | 'group_by'>;
type Key = Exclude<keyof Inheritable, 'where' | 'windows' | 'timezone' | 'lookups' | 'complete_until' | 'holidays'>;

/** The settings in force at one level: spec, step, feature set or feature. */
export type Settings = { readonly [Name in Key]?: Written<NonNullable<Inheritable[Name]>> } & {
  readonly zone: string;
  readonly holidays?: Holidays;
  readonly completeUntil?: CompleteUntil;
  readonly windows?: readonly Written<Window>[];
  /** By name in lower case. */
  readonly lookups?: ReadonlyMap<string, DeclaredLookup>;
};

const KEYS: readonly Key[] = [
  'entity',
  'time',
  'closed',
  'tiebreak',
  'ties',
  'known_at',
  'category',
  'entities',
  'group_by',
];

export const DEFAULT_SETTINGS: Settings = { zone: UTC };

/** The innermost setting wins. */
export function inherit(outer: Settings, own: Inheritable, path: SpecPath, context: Context): Settings {
  const stated = KEYS.filter((key) => own[key] !== undefined).map((key) => [
    key,
    { value: own[key], path: [...path, key] },
  ]);
  const { timezone, windows, complete_until: until } = own;
  const zone =
    timezone === undefined
      ? outer.zone
      : (context.attempt({ path: [...path, 'timezone'] }, () => parseZone(timezone)) ?? UTC);
  const holidays =
    own.holidays === undefined ? outer.holidays : resolveHolidays(own.holidays, [...path, 'holidays'], zone, context);
  const listed = windows === undefined ? outer.windows : readWindows(windows, [...path, 'windows'], context);
  const unchanged = !holidays || (listed === outer.windows && holidays === outer.holidays);
  return {
    ...outer,
    ...(Object.fromEntries(stated) as Partial<Settings>),
    zone,
    holidays,
    completeUntil:
      until === undefined
        ? outer.completeUntil
        : context.attempt({ path: [...path, 'complete_until'] }, () => parseCompleteUntil(String(until))),
    windows: unchanged ? listed : listed?.map((one) => ({ ...one, value: withHolidays(one.value, holidays) })),
    lookups: own.lookups
      ? new Map([...(outer.lookups ?? []), ...readLookups(own.lookups, path, context)])
      : outer.lookups,
  };
}

export function itemsOf<Item>(value: Item | readonly Item[] | undefined, path: SpecPath): Written<Item>[] {
  return listOf(value).map((item, index) => ({ value: item, path: Array.isArray(value) ? [...path, index] : path }));
}

export function namesIn(setting: Written<string | readonly string[]> | undefined): Written<string>[] {
  return setting ? itemsOf(setting.value, setting.path) : [];
}

function readWindows(
  written: NonNullable<SettingsSpec['windows']>,
  path: SpecPath,
  context: Context,
): Written<Window>[] {
  const windows = new Map<string, Written<Window>>();
  for (const item of itemsOf(written, path)) {
    for (const { 0: text, index } of String(item.value).matchAll(/[^,\s](?:[^,]*[^,\s])?|^[\s,]*$/g)) {
      const place = { path: item.path, offset: index, length: text.length };
      // A stand-in for a bad window keeps the features that use it from raising errors of their own.
      const window = context.attempt(place, () => parseWindow(text)) ?? { kind: 'all', name: text, description: text };
      if (windows.has(window.name)) {
        context.report({
          code: 'duplicate_name',
          message: `The window \`${window.name}\` is listed twice.`,
          hint: 'Remove one.',
          place,
        });
      }
      windows.set(window.name, { value: window, path: item.path });
    }
  }
  return [...windows.values()];
}

function parseCompleteUntil(text: string): CompleteUntil {
  if (text.trim().toLowerCase() === 'last_event') return { kind: 'lastEvent' };
  if (!/^\s*(\d|today)/i.test(text))
    fail('invalid_time', `\`${text}\` is not a time.`, 'Write `last_event`, `today` or one such as `2024-06-01`.');
  return parseTime(text);
}

function readLookups(written: Record<string, LookupSpec>, at: SpecPath, context: Context): Map<string, DeclaredLookup> {
  const lookups = new Map<string, DeclaredLookup>();
  for (const [name, value] of Object.entries(written)) {
    const path = [...at, 'lookups', name];
    if (lookups.has(name.toLowerCase())) {
      const message = `Two lookups are named \`${name}\`, as names ignore case.`;
      context.report({ code: 'duplicate_name', message, hint: 'Rename one.', place: { path, onKey: true } });
    }
    lookups.set(name.toLowerCase(), { name, value, path });
  }
  return lookups;
}
