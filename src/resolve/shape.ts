import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { column } from '../expression/build.js';
import { wallClockOf } from '../expression/clock.js';
import type { DataType } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import type { Namesake } from '../spec/source-request.js';
import type { FeatureInfo, Target } from './model.js';

export interface ShapeColumn {
  readonly name: string;
  readonly type?: DataType;
  /** It holds times, though of which type is not known. */
  readonly isTime?: boolean;
  /** The source's other columns whose names differ from this one's only in case. */
  readonly namesakes?: readonly Namesake[];
  /** What the source calls it, if another column had that name first. */
  readonly renamedFrom?: string;
  readonly feature?: FeatureInfo;
  readonly target?: Target;
  /** It passes between steps for the compiler's own use, and is not output. */
  readonly internal?: boolean;
}

/** The columns of some rows. An open shape, from a source with no schema, may have others too. */
export class Shape {
  readonly hasTargets: boolean;
  private readonly byName: ReadonlyMap<string, ShapeColumn>;

  constructor(
    readonly columns: readonly ShapeColumn[],
    readonly open = false,
  ) {
    this.hasTargets = columns.some(({ target }) => target);
    this.byName = new Map(columns.map((one) => [one.name.toLowerCase(), one]));
  }

  get names(): string[] {
    return this.columns.map(({ name }) => name);
  }

  known(name: string): ShapeColumn | undefined {
    return this.byName.get(name.toLowerCase());
  }

  /** The column that a spec means by a name. */
  find(name: string): ShapeColumn | undefined {
    const found = this.known(name);
    if (found && found.name !== name) refuseNamesakes(name, found);
    return found ?? (this.open ? { name } : undefined);
  }

  require(name: string, owner?: string): ShapeColumn {
    return this.find(name) ?? this.missing(name, owner);
  }

  missing(name: string, owner = 'The input'): never {
    fail('unknown_column', `${owner} has no column \`${name}\`.`, suggest(name, this.names, 'columns'));
  }

  /** With these columns added, or put in place of those with the same names. */
  with(columns: readonly ShapeColumn[]): Shape {
    const merged = new Map(this.byName);
    for (const one of columns) merged.set(one.name.toLowerCase(), one);
    return new Shape([...merged.values()], this.open);
  }
}

function refuseNamesakes(asked: string, { name, namesakes = [] }: ShapeColumn): void {
  const other = namesakes.find(({ written }) => written === asked) ?? namesakes.find(({ isGuess }) => !isGuess);
  if (!other) return;
  fail(
    'ambiguous_data',
    `\`${asked}\` is ambiguous: the source ${other.isGuess ? 'seems to have' : 'has'} both \`${name}\` and \`${other.written}\`, and names ignore case.`,
    `Write \`${name}\` for the first, or \`${other.name}\` for the second.`,
  );
}

export function stored({ name, type }: ShapeColumn): Expr {
  return column(name, undefined, type);
}

/** A column as an expression sees it: a time with a zone reads as wall-clock time. */
export function asRead(found: ShapeColumn, zone: string): Expr {
  const mayBeZoned = found.type ? found.type.family === 'zoned' : found.isTime;
  return mayBeZoned ? wallClockOf(stored(found), zone) : stored(found);
}
