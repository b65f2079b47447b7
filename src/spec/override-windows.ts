import { findAggregate } from '../functions/table.js';
import { listOf } from './lists.js';
import { type Part, partsUnder, scopesOf, stepsOf } from './outline.js';
import { isRecord, type UnknownRecord } from './records.js';

/** A feature as written, with the part whose `windows` it takes, if any has them. */
interface WrittenFeature {
  readonly name: string;
  readonly features: Part;
  readonly step: Part;
  readonly own?: Part;
  readonly outer?: Part;
}

export interface WindowsReplaced {
  /** The parts whose `windows` now hold the new ones. */
  readonly parts: readonly Part[];
  readonly warnings: readonly string[];
}

const WINDOW_VARIABLE = /\{(?:time_)?window\}/i;

/** Whether the text of some features calls an aggregate. A name may also come from a variable, as in `{agg}(amount)`. */
export function callsAggregate(text: string): boolean {
  const called = text.replace(/\\[nt]/g, ' ').match(/\b\w+(?= *\()/g) ?? [];
  return text.includes('}(') || called.some((name) => findAggregate(name) !== undefined);
}

/** Writes `given` in place of the spec's backward windows. Undefined where nothing in the spec uses windows. */
export function replaceWindows(root: Part, given: unknown): WindowsReplaced | undefined {
  const features = featuresOf(root);
  const scopes = scopesOf(root);
  const several = windowsIn(given).length > 1;
  const unnamed = features.filter(({ name }) => !WINDOW_VARIABLE.test(name));
  const owners = features.filter((feature) => feature.own && !(several && unnamed.includes(feature)));
  const holders = [...scopes.filter(hasWindows), ...owners.flatMap(({ own }) => own ?? [])];
  const parts = holders.filter(({ value }) => !isAllForward(value.windows));
  const waiting = features.some(({ name, own, outer }) => WINDOW_VARIABLE.test(name) && !own && !outer);
  const hasAny = scopes.some(hasWindows) || features.some(({ own }) => own);
  if (!hasWindows(root) && (waiting || (parts.length === 0 && stepsOf(root).some(usesWindows)))) parts.push(root);
  if (parts.length === 0 && !hasAny) return undefined;

  const isReplaced = (part: Part): boolean => parts.some(({ value }) => value === part.value);
  const warnings = unnamed.flatMap(({ name, own }) => {
    const written = own && isReplaced(own) ? windowsIn(own.value.windows).join(', ') : undefined;
    if (written === undefined || written === windowsIn(given).join(', ')) return [];
    return `\`--windows\` replaces the window of \`${name}\`, which was \`${written}\`, and its name does not show that.`;
  });
  const target = windowsIn(given).find(isTarget);
  const hadNone = parts.some(({ value }) => !windowsIn(value.windows).some(isTarget));
  if (target !== undefined && parts.length > 0 && (hadNone || isAllForward(given)))
    warnings.push(
      `\`--windows\` gives backward features the forward window \`${target}\`, which makes them targets: they see the future, and must not be a model's inputs.`,
    );
  if (several) for (const one of unnamed) if (!one.own && isReplaced(one.outer ?? root)) keepWindow(one);
  for (const { value } of parts) value.windows = withForward(given, value.windows);
  if (parts.length === 0)
    warnings.push(
      '`--windows` has no effect: it replaces no forward window, and when it lists several, only those of features with `{window}` in their names.',
    );
  return { parts, warnings };
}

/** Gives a feature the window that it has inherited so far as its own. */
function keepWindow({ name, features, step, outer }: WrittenFeature): void {
  const written = features.value[name];
  const feature: UnknownRecord = isRecord(written) ? written : { expr: written };
  const text = JSON.stringify([feature.expr, feature.for]);
  const windowed = ['as_of', 'labels', 'sliding'].some((key) => key in step.value);
  const aggregates = callsAggregate(text) || /in_window *\(/i.test(text);
  const mentions = WINDOW_VARIABLE.test(JSON.stringify([feature.expr, feature.description]));
  const inherited = outer ? windowsIn(outer.value.windows) : ['all'];
  if (inherited.length === 1 && (aggregates ? windowed : mentions && outer))
    features.value[name] = { ...feature, windows: inherited[0] };
}

function featuresOf(root: Part): WrittenFeature[] {
  return stepsOf(root).flatMap((step) =>
    [step, ...partsUnder(step, 'feature_sets')].flatMap((scope) => {
      const outer = [scope, step, root].find(hasWindows);
      return partsUnder(scope, 'features').flatMap((features) =>
        Object.keys(features.value).map((name) => {
          const own = partsUnder(features, name).find(hasWindows);
          return { name, features, step, own, outer };
        }),
      );
    }),
  );
}

/** Whether a step would heed windows that it inherits. */
function usesWindows({ value }: Part): boolean {
  const anchored = 'sliding' in value || [value.as_of, value.labels, value.panel].some((anchor) => anchor != null);
  return anchored || WINDOW_VARIABLE.test(JSON.stringify([value.features, value.feature_sets, value.drop]));
}

function hasWindows({ value }: Part): boolean {
  return value.windows != null;
}

function windowsIn(written: unknown): string[] {
  return listOf(written)
    .flatMap((item) => (typeof item === 'string' ? item : JSON.stringify(item)).split(','))
    .map((text) => text.trim())
    .filter((text) => text !== '');
}

function isForward(window: string): boolean {
  return /^(next|upcoming)/i.test(window);
}

function isTarget(window: string): boolean {
  return /^next/i.test(window);
}

function isAllForward(written: unknown): boolean {
  const windows = windowsIn(written);
  return windows.length > 0 && windows.every(isForward);
}

function withForward(given: unknown, written: unknown): unknown {
  const spelling = (window: string): string => window.toLowerCase().replace(/\s+/g, '');
  const listed = windowsIn(given).map(spelling);
  const forward = windowsIn(written).filter((window) => isForward(window) && !listed.includes(spelling(window)));
  return forward.length > 0 ? [...listOf(given), ...forward] : given;
}
