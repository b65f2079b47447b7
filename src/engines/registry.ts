import type { DialectName } from '../compiler/options.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import type { SpecInput } from '../spec/define-spec.js';
import { DUCKDB_BACKEND } from './duckdb/backend.js';
import type { Session } from './duckdb/session.js';
import type { Binder, Engine } from './engine.js';
import { SPARK_BACKEND, type SparkRunOptions } from './spark/backend.js';
import type { SparkOptions } from './spark/options.js';
import type { SparkSession } from './spark/session.js';

export interface EngineOptions extends SparkOptions {
  /** Default: `duckdb`. `spark` starts a Spark for this one run, and one from `openSpark` serves many. */
  readonly engine?: DialectName | SparkSession;
}

type Options = EngineOptions & SparkRunOptions;

/** How to start one kind of engine. Every engine works beside a DuckDB `Session`, which reads and writes local files. */
export interface Backend {
  readonly title: string;
  /** The options for starting this engine, which any other would ignore. */
  readonly startOptions?: readonly (keyof Options)[];
  /** Whether an object given as `engine` is a running engine of this kind. */
  readonly owns?: (engine: object) => boolean;
  /** Refuses what this engine cannot do. */
  readonly checkOptions?: (options: Options) => void;
  /** Whether the engine is to write `output` itself, and not hand its rows to Windrow's writers. */
  readonly writesOutput?: (options: Options) => boolean;
  binder(session: Session): Promise<Binder>;
  open(session: Session, spec: SpecInput, options: Options): Promise<Engine>;
}

/** An engine bears the name of its dialect. */
const BACKENDS: Readonly<Record<DialectName, Backend>> = { duckdb: DUCKDB_BACKEND, spark: SPARK_BACKEND };
const DEFAULT_ENGINE = 'duckdb';

export const ENGINE_NAMES = Object.keys(BACKENDS) as DialectName[];

/** The backend that a run's options ask for. Options that it would ignore are refused. */
export function chooseBackend(options: Options): Backend {
  const { engine = DEFAULT_ENGINE, dialect } = options;
  const running = typeof engine === 'object' && ENGINE_NAMES.find((one) => BACKENDS[one].owns?.(engine));
  const name = running || knownName('engine', engine);
  if (dialect !== undefined && dialect !== name) {
    fail('invalid_argument', "`run` takes no `dialect` but its engine's.", 'Set `engine`, or use `toSql` for the SQL.');
  }
  for (const other of ENGINE_NAMES.filter((one) => one !== name)) {
    const { title, startOptions } = BACKENDS[other];
    const stray = startOptions?.find((option) => options[option] !== undefined);
    if (stray) fail('invalid_argument', `\`${stray}\` is for starting ${title}.`, `Add \`--engine ${other}\`.`);
  }
  BACKENDS[name].checkOptions?.(options);
  return BACKENDS[name];
}

/** For SQL in a dialect that is to be printed, or that the session itself is to run. */
export function binderFor(session: Session, dialect: DialectName = DEFAULT_ENGINE): Promise<Binder> {
  return BACKENDS[knownName('dialect', dialect)].binder(session);
}

function knownName(option: string, value: unknown): DialectName {
  const given = String(value);
  return (
    ENGINE_NAMES.find((name) => name === given) ??
    fail('invalid_argument', `There is no ${option} \`${given}\`.`, suggest(given, ENGINE_NAMES, `${option}s`))
  );
}
