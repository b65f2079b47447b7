import { nearest, suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { boolean, call, column, NULL, number, slot, struct, text, typed } from '../expression/build.js';
import { atUtc } from '../expression/clock.js';
import { describeType, isNumeric, TIMESTAMP } from '../expression/data-type.js';
import { checkExtent } from '../expression/parse.js';
import { type Bindings, fill } from '../expression/template.js';
import type { Expr } from '../expression/tree.js';
import { commonType, literalType } from '../functions/result-types.js';
import { remembered } from '../time/remembered.js';
import { Aggregation, type Mode, RowBinder, type SourcedGroup } from './aggregation.js';
import { bind, type Scope } from './bind.js';
import type { Context } from './context.js';
import type { Draft } from './expand.js';
import { keyScope, lookUpAt, type Site } from './lookups/site.js';
import { Measures } from './measures.js';
import type { Feature } from './model.js';
import { namesIn, type Settings } from './settings.js';
import { asRead, type Shape } from './shape.js';
import { TargetFinder, type TargetSite, unlessIncomplete } from './targets.js';

type StepDraft = Draft<SourcedGroup>;

/** Each link of a chain costs a SELECT. */
const LONGEST_CHAIN = 100;

const IN_EARLIER_STEP = 'Compute it in an earlier `as_of: each_row` step, or make it a column of the labels.';

/** Binds a step's features, each on first use, so that they may refer to each other in any order. */
export class FeatureBinder {
  readonly measures = new Measures();
  private readonly drafts = new Map<string, StepDraft>();
  private readonly bound = new Map<string, Feature & { readonly depth: number }>();
  private readonly leading: Shape;
  private readonly underWay: StepDraft[] = [];
  private readonly rowsOf = remembered((group: SourcedGroup) =>
    RowBinder.over(group, this.context, this.anchorInAggregate(group)),
  );
  private readonly targets: TargetFinder;

  constructor(
    drafts: readonly StepDraft[],
    private readonly site: Site,
    private readonly mode: Mode,
    private readonly context: Context,
    timeline: Pick<TargetSite, 'horizons' | 'hindsight' | 'clock'>,
  ) {
    const leading = (this.leading = site.shape);
    const featureNamed = (name: string): Feature | undefined => this.bound.get(name.toLowerCase());
    const lists = [...new Set([site.added, ...drafts.map(({ group }) => group.input.added)])];
    this.targets = new TargetFinder({
      added: () => lists.flat(),
      ...timeline,
      leading,
      mode,
      measures: this.measures,
      featureNamed,
    });
    for (const draft of drafts) context.attempt({ path: draft.path, onKey: true }, () => this.declare(draft));
  }

  bindAll(): Feature[] {
    return [...this.drafts.values()].map((draft) => this.feature(draft));
  }

  /** The scope outside aggregates, where names mean features and leading columns. */
  scope(
    settings: Settings,
    events: Shape,
    used: (feature: string) => void = () => undefined,
  ): Omit<Scope, 'aggregate' | 'inWindow'> {
    const { zone } = settings;
    const lookUp = lookUpAt(this.site, settings, this.context);
    const grouped = this.mode.kind === 'window' || this.mode.kind === 'group';
    return {
      context: this.context,
      zone,
      grouped,
      lookUp: (owner, name, place) => {
        const value = lookUp?.(owner, name, place);
        if (!value || this.mode.kind !== 'group') return value;
        // All rows of a group have the same one.
        return typed(this.measures.add({ reducer: 'min', args: [value], label: name }), value.type);
      },
      find: (name) => {
        const draft = this.drafts.get(name.toLowerCase());
        if (!draft) {
          const found = this.leading.find(name);
          return found && asRead(found, zone);
        }
        const { value } = this.feature(draft);
        used(name.toLowerCase());
        return column(draft.name, undefined, value.type);
      },
      unknown: (name) => {
        const names = [...[...this.drafts.values()].map((draft) => draft.name), ...this.leading.names];
        if (grouped && (events.known(name) ?? (events.open && !nearest(name, names)))) {
          const hint = `Put it in an aggregate, as in \`sum(${name})\` or \`last(${name})\`, or group by it.`;
          fail('unknown_column', `Outside an aggregate, \`${name}\` must be a feature or a key of this step.`, hint);
        }
        return fail('unknown_column', `There is no column or feature \`${name}\`.`, suggest(name, names, 'names'));
      },
    };
  }

  private get hasAnchor(): boolean {
    return this.mode.kind === 'window' || this.mode.kind === 'membership';
  }

  private anchorInAggregate({ settings }: SourcedGroup): Scope['anchor'] {
    if (!this.hasAnchor) return undefined;
    const time = anchorTime(settings.zone);
    const scope: Scope = {
      ...keyScope(this.site, settings, this.context),
      anchor: (x) => (x ? bind(x, scope) : time),
      aggregate: ({ name }) =>
        fail('invalid_expression', `\`anchor\` cannot hold the aggregate \`${name}\`.`, IN_EARLIER_STEP),
      unknown: (name) =>
        this.drafts.has(name.toLowerCase())
          ? fail(
              'unknown_column',
              `\`anchor\` cannot read \`${name}\`, which is a feature of the same step.`,
              IN_EARLIER_STEP,
            )
          : this.leading.missing(name, 'The output row'),
    };
    return (x) => {
      const rowValue = x && bind(x, scope);
      return rowValue ? { kind: 'slot', name: 'outputRow', rowValue, args: [], type: rowValue.type } : time;
    };
  }

  private declare(draft: StepDraft): void {
    const { name } = draft;
    const twin = this.drafts.get(name.toLowerCase());
    if (name === '' || name.includes('\0'))
      fail('invalid_value', 'A feature needs a name that a column can have.', 'Name it with letters, digits and `_`.');
    if (twin) {
      const spelling = twin.name === name ? '' : ` Names ignore case, and \`${twin.name}\` came first.`;
      fail('duplicate_name', `Two features are named \`${name}\`.${spelling}`, 'Rename one.');
    }
    if (this.leading.known(name)) {
      fail(
        'duplicate_name',
        `This step's output already has a column \`${name}\`.`,
        `Give the feature another name, such as \`${name}_2\`.`,
      );
    }
    if (draft.spec.frame && this.mode.kind !== 'frame') {
      fail(
        'invalid_frame',
        `\`${name}\` has a \`frame\`, but its step is of another kind.`,
        'Move the feature to a later step of its own.',
      );
    }
    this.drafts.set(name.toLowerCase(), draft);
  }

  private feature(draft: StepDraft): Feature {
    const done = this.bound.get(draft.name.toLowerCase());
    if (done) return done;
    if (this.underWay.includes(draft)) {
      const cycle = [...this.underWay.slice(this.underWay.indexOf(draft)), draft].map(({ name }) => name);
      fail(
        'feature_cycle',
        `Features depend on each other in a circle: ${cycle.join(' → ')}.`,
        'Compute one of them from the input alone.',
      );
    }
    if (this.underWay.length > LONGEST_CHAIN) failChain();
    this.underWay.push(draft);
    const uses: string[] = [];
    const { path } = draft.expression;
    const { value, where } = this.context.attempt({ path }, () => this.bindValue(draft, uses)) ?? { value: NULL };
    this.underWay.pop();
    const depth = uses.reduce((most, name) => Math.max(most, (this.bound.get(name)?.depth ?? 0) + 1), 0);
    if (depth === LONGEST_CHAIN + 1) this.context.attempt({ path }, failChain);
    const target = this.targets.of(value, draft.settings);
    const feature = {
      ...describe(draft),
      name: draft.name,
      value: unlessIncomplete(value, target),
      where,
      target,
      depth,
    };
    this.bound.set(draft.name.toLowerCase(), feature);
    return feature;
  }

  private bindValue(draft: StepDraft, uses: string[]): Pick<Feature, 'value' | 'where'> {
    const { group, settings } = draft;
    const scope: Scope = Object.assign(
      this.scope(settings, group.input.shape, (name) => uses.push(name)),
      {
        aggregate: (...call: Parameters<Scope['aggregate']>) => aggregation.lower(...call),
        inWindow: () => aggregation.inWindow(),
        anchor: this.hasAnchor
          ? (x: Expr | undefined): Expr => (x ? bind(x, scope) : anchorTime(settings.zone))
          : undefined,
      },
    );
    // In a frame, a call's arguments may name features too.
    const rows = this.mode.kind === 'frame' ? new RowBinder(scope) : this.rowsOf(group);
    const aggregation: Aggregation = new Aggregation(draft, this.mode, this.measures, rows);
    const value = bind(draft.expression.tree, scope);
    if (draft.spec.where !== undefined && !aggregation.usedWhere) {
      this.context.warnings.add(
        `The \`where\` of \`${draft.template}\` does nothing: it narrows aggregates, and the feature has none.`,
      );
    }
    const { condition } = aggregation;
    const fallback = draft.spec.default ?? undefined;
    const filled =
      fallback === undefined
        ? value
        : this.context.attempt({ path: [...draft.path, 'default'] }, () =>
            withDefault(value, literalOf(fallback, draft.bindings)),
          );
    return {
      value: checkExtent(filled ?? value, draft.expression.path),
      where: condition && this.mode.kind !== 'frame' ? { input: draft.group.input, condition } : undefined,
    };
  }
}

/** On the wall clock, like every time in an expression. */
function anchorTime(zone: string): Expr {
  return typed(atUtc(typed(slot('anchor'), TIMESTAMP), zone).wall, TIMESTAMP);
}

function failChain(): never {
  fail(
    'limit_exceeded',
    `A chain of features that use each other may be ${LONGEST_CHAIN} long.`,
    'Compute them from the input instead.',
  );
}

function describe({
  spec,
  template,
  settings,
  bindings,
  window,
  expression,
  where,
  path,
}: StepDraft): Pick<Feature, 'info' | 'fieldDescriptions'> {
  const { description } = spec;
  const fields = typeof description === 'object' ? Object.entries(description) : [];
  return {
    info: {
      template,
      description: typeof description === 'string' ? fill(description, bindings, 'words') : undefined,
      category: settings.category && fill(settings.category.value, bindings),
      entity: namesIn(settings.entity).map(({ value }) => value),
      window: window?.value,
      expression: expression.text,
      where: where.map((condition) => condition.text),
      path,
    },
    fieldDescriptions: new Map(
      fields.map(([name, words]) => [fill(name, bindings).toLowerCase(), fill(words, bindings, 'words')]),
    ),
  };
}

function literalOf(value: unknown, bindings: Bindings): Expr {
  if (typeof value === 'string') return text(fill(value, bindings).replace(/^'(.*)'$/s, '$1'));
  if (typeof value === 'boolean') return boolean(value);
  if (typeof value === 'number' && Number.isFinite(value))
    return typed(number(value), literalType('number', String(value)));
  if (typeof value === 'number') return { kind: 'cast', target: 'DOUBLE', args: [text(String(value))] };
  if (Array.isArray(value)) return { kind: 'list', args: value.map((item) => literalOf(item, bindings)) };
  const fields = Object.entries(value ?? {}).map(
    ([name, item]) => [fill(name, bindings), literalOf(item, bindings)] as const,
  );
  return fields.length > 0 ? struct(fields) : NULL;
}

function withDefault(value: Expr, fallback: Expr): Expr {
  const { type } = value;
  const isText = fallback.kind === 'literal' && fallback.form === 'text';
  if (type && isText && (isNumeric(type) || type.family === 'boolean') && Number.isNaN(Number(fallback.value))) {
    fail(
      'type_mismatch',
      `The default '${fallback.value}' is text, and the feature is ${describeType(type)}.`,
      'A default is a plain value. For an expression, use `coalesce` in `expr`.',
    );
  }
  return typed(call('coalesce', value, fallback), type && (commonType([value, fallback]) ?? type));
}
