import type { SpecPath } from '../diagnostics/problem.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { NULL } from '../expression/build.js';
import { parseExpression } from '../expression/parse.js';
import { type Bindings, fill, fillTree, variablesIn } from '../expression/template.js';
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

/** An expression of a template, and what it has been filled to so far, by the values of its variables. */
interface Parsed {
  readonly tree: Expr;
  readonly variables: readonly string[];
  readonly filled: Map<string, Filled>;
}

class Expansion<Group extends FeatureGroup> {
  private readonly spec: FeatureSpec;
  private readonly settings: Settings;
  private readonly expression: Written<string>;
  private readonly parsed = new Map<Written<string>, Parsed>();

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
        return {
          name: fill(template, bindings),
          template,
          path,
          spec,
          group,
          settings,
          window,
          bindings,
          expression: this.fill(this.expression, chosen, bindings),
          where: where.map((one) => this.fill(one, chosen, bindings)),
        };
      }),
    );
  }

  private soleWindow(chosen: ReadonlyMap<string, Choice>, rule: WindowRule): Written<Window> | undefined {
    const { windows } = this.settings;
    const tree = fillTree(this.parse(this.expression).tree, this.bindings(chosen, undefined, true), () => undefined);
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
            ? fillTree(this.parse(source).tree, others(), () => undefined)
            : fillReporting(this.parse(source).tree, others(), this.context),
      });
    }
    return bindings;
  }

  /** Expansions that agree on the variables that a text uses share its tree, so later stages can reuse their work. */
  private fill(source: Written<string>, chosen: ReadonlyMap<string, Choice>, bindings: Bindings): Filled {
    const { tree, variables, filled } = this.parse(source);
    let key = '';
    for (const name of variables) key += `${bindings.get(name)?.key}\0`;
    const known = filled.get(key);
    if (known) return known;
    const result = {
      tree: fillReporting(tree, bindings, this.context),
      text: fill(spliceValues(source.value, tree, chosen), bindings),
      path: source.path,
    };
    // A value that uses other variables makes the tree depend on those too.
    if (!variables.some((name) => chosen.get(name)?.source.value.includes('{'))) filled.set(key, result);
    return result;
  }

  private parse(source: Written<string>): Parsed {
    const parsed = this.parsed.get(source) ?? {
      tree: this.context.attempt({ path: source.path }, () => parseExpression(source.value, source.path)) ?? NULL,
      variables: variablesIn(source.value).map((name) => name.toLowerCase()),
      filled: new Map<string, Filled>(),
    };
    this.parsed.set(source, parsed);
    return parsed;
  }
}
