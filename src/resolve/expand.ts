import type { SpecPath } from '../diagnostics/problem.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { NULL } from '../expression/build.js';
import { parseExpression } from '../expression/parse.js';
import { type Bindings, fill, fillTree } from '../expression/template.js';
import type { Expr } from '../expression/tree.js';
import { contains } from '../expression/walk.js';
import { findAggregate } from '../functions/table.js';
import type { FeatureSpec } from '../spec/schema.js';
import type { Window } from '../time/window.js';
import { type Context, overLimit } from './context.js';
import { inherit, itemsOf, type Settings, type Written } from './settings.js';
import {
  type Choice,
  combinations,
  fillReporting,
  readVariables,
  spliceValues,
  usesWindow,
  windowBindings,
} from './variables.js';

/** The features of a step or of one of its feature sets. */
export interface FeatureGroup {
  readonly features: Readonly<Record<string, FeatureSpec | FeatureSpec['expr']>>;
  readonly path: SpecPath;
  readonly settings: Settings;
  /** A feature set's own conditions. */
  readonly where: readonly Written<string>[];
}

/** One expansion of a template, before its names are bound. */
export interface Draft<Group extends FeatureGroup = FeatureGroup> {
  readonly name: string;
  readonly template: string;
  readonly path: SpecPath;
  readonly spec: FeatureSpec;
  readonly group: Group;
  readonly settings: Settings;
  readonly window?: Written<Window>;
  readonly bindings: Bindings;
  readonly expression: Filled;
  readonly where: readonly Filled[];
}

export interface Filled {
  readonly tree: Expr;
  readonly text: string;
  readonly path: SpecPath;
}

/** Chooses the window of a feature whose name has no `{window}`. It is undefined where windows only expand names. */
export type WindowRule =
  ((name: string, own: Settings['windows'], inherited: Settings['windows']) => Written<Window>) | undefined;

/** In spec order, then `for` order, then window order. */
export function expandFeatures<Group extends FeatureGroup>(
  groups: readonly Group[],
  rule: WindowRule,
  context: Context,
): Draft<Group>[] {
  const drafts: Draft<Group>[] = [];
  for (const group of groups) {
    for (const [template, written] of context.checked.entriesInOrder(group.features, group.path)) {
      const path = [...group.path, template];
      const expansion = new Expansion(template, written, path, group, context);
      const expanded = context.attempt({ path, onKey: true }, () => expansion.drafts(rule, drafts.length));
      for (const draft of expanded ?? []) drafts.push(draft);
    }
  }
  return drafts;
}

class Expansion<Group extends FeatureGroup> {
  private readonly spec: FeatureSpec;
  private readonly settings: Settings;
  private readonly expression: Written<string>;
  private readonly parsed = new Map<Written<string>, Expr>();

  constructor(
    private readonly template: string,
    written: FeatureSpec | FeatureSpec['expr'],
    private readonly path: SpecPath,
    private readonly group: Group,
    private readonly context: Context,
  ) {
    this.spec = typeof written === 'object' ? written : { expr: written };
    this.settings = inherit(group.settings, this.spec, path, context);
    this.expression = { value: String(this.spec.expr), path: typeof written === 'object' ? [...path, 'expr'] : path };
  }

  drafts(rule: WindowRule, before: number): Draft<Group>[] {
    const { template, spec, settings, group, path, context } = this;
    const variables = readVariables(spec, template, path, context);
    const perWindow = usesWindow(template);
    if (perWindow && !settings.windows?.length) {
      fail(
        'missing_key',
        `\`${template}\` has a window in its name, but there are no \`windows\`.`,
        'Add `windows: [7d, 30d]`.',
      );
    }
    const count = variables.reduce(
      (product, { choices }) => product * choices.length,
      perWindow ? (settings.windows?.length ?? 1) : 1,
    );
    if (before + count > context.limits.columns) {
      throw new WindrowError(
        overLimit(
          'columns',
          context.limits,
          before + count,
          'This makes # columns',
          'Use fewer windows or `for` values',
        ),
      );
    }
    const where = [...group.where, ...itemsOf(spec.where, [...path, 'where'])];
    return combinations(variables).flatMap((chosen) =>
      (perWindow ? (settings.windows ?? []) : [this.soleWindow(chosen, rule)]).map((window) => {
        const bindings = this.bindings(chosen, window?.value);
        const [expression, ...conditions] = [
          this.fill(this.expression, chosen, bindings),
          ...where.map((one) => this.fill(one, chosen, bindings)),
        ];
        return {
          name: fill(template, bindings),
          template,
          path,
          spec,
          group,
          settings,
          window,
          bindings,
          expression,
          where: conditions,
        };
      }),
    );
  }

  private soleWindow(chosen: ReadonlyMap<string, Choice>, rule: WindowRule): Written<Window> | undefined {
    const { windows } = this.settings;
    const tree = fillTree(this.parse(this.expression), this.bindings(chosen, undefined, true), () => undefined);
    const windowed = contains(
      tree,
      (node) => node.kind === 'call' && (findAggregate(node.name) !== undefined || /^in_window$/i.test(node.name)),
    );
    if (rule && windowed) {
      const own = this.spec.windows === undefined ? undefined : windows;
      return (
        this.context.attempt({ path: this.path, onKey: true }, () => rule(this.template, own, windows)) ?? windows?.[0]
      );
    }
    const { description } = this.spec;
    const mentioned =
      usesWindow(`${this.expression.value} ${JSON.stringify(description)}`) || this.spec.windows !== undefined;
    return mentioned && windows?.length === 1 ? windows[0] : undefined;
  }

  private bindings(chosen: ReadonlyMap<string, Choice>, window: Window | undefined, quiet = false): Bindings {
    const bindings = new Map(windowBindings(window));
    for (const [name, { key, source }] of chosen) {
      // A value may use the other variables, but not itself.
      const others = (): Bindings =>
        this.bindings(new Map([...chosen].filter(([other]) => other !== name)), window, quiet);
      bindings.set(name, {
        key,
        value: () =>
          quiet
            ? fillTree(this.parse(source), others(), () => undefined)
            : fillReporting(this.parse(source), others(), this.context),
      });
    }
    return bindings;
  }

  private fill(source: Written<string>, chosen: ReadonlyMap<string, Choice>, bindings: Bindings): Filled {
    const tree = this.parse(source);
    return {
      tree: fillReporting(tree, bindings, this.context),
      text: fill(spliceValues(source.value, tree, chosen), bindings),
      path: source.path,
    };
  }

  private parse(source: Written<string>): Expr {
    const tree =
      this.parsed.get(source) ??
      this.context.attempt({ path: source.path }, () => parseExpression(source.value, source.path)) ??
      NULL;
    this.parsed.set(source, tree);
    return tree;
  }
}
