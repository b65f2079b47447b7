import type { SpecPath } from '../../diagnostics/problem.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { StepSpec } from '../../spec/schema.js';
import { ALL_TIME, type Window } from '../../time/window.js';
import type { Mode, SourcedGroup } from '../aggregation.js';
import type { Context } from '../context.js';
import type { Draft, WindowRule } from '../expand.js';
import type { SetDraft } from '../feature-sets.js';
import type { Site } from '../lookups/site.js';
import type { StepBody } from '../model.js';
import type { Written } from '../settings.js';
import { Shape } from '../shape.js';

/** A step with its settings and input known, and its own features as the first group. */
export interface StepSetup {
  readonly spec: StepSpec;
  readonly path: SpecPath;
  readonly own: SourcedGroup;
  readonly sets: readonly SetDraft[];
  readonly context: Context;
}

/** All that depends on a step's kind. */
export interface StepOutline {
  readonly body: StepBody;
  readonly leading: Shape;
  /** The output rows, for which lookups outside aggregates are made. */
  readonly site: Site;
  readonly mode: Mode;
  readonly drafts: readonly Draft<SourcedGroup>[];
}

/** The window of an aggregate feature that has no `{window}` in its name. */
export function soleWindow(at: SpecPath, period?: Window): WindowRule {
  return (name, own, inherited): Written<Window> => {
    const [only, ...more] = own?.length ? own : period ? [] : (inherited ?? []);
    if (only && more.length > 0) {
      const hint = `Name it \`${name}_{window}\` for a column each, or give it one: \`{expr: …, windows: ${only.value.name.replaceAll('_', ' ')}}\`.`;
      fail(
        'ambiguous_window',
        `\`${name}\` aggregates, and there are ${more.length + 1} windows to choose from.`,
        hint,
      );
    }
    return only ?? { value: period ?? ALL_TIME, path: at };
  };
}
