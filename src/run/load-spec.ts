import { homedir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SpecPath } from '../diagnostics/problem.js';
import { throwAll } from '../diagnostics/throw-all.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { namesHolidaySource } from '../spec/list-sources.js';
import { formatPath, locateInFile } from '../spec/locate.js';
import { normalise } from '../spec/normalise.js';
import { origins } from '../spec/origin.js';
import { type Part, scopesOf, tablesOf } from '../spec/outline.js';
import { parseSpecBytes } from '../spec/parse-bytes.js';
import { isRecord } from '../spec/records.js';
import type { Spec } from '../spec/schema.js';
import { systemCode } from '../engines/write-failure.js';
import { realPath } from '../output/real-path.js';
import { readSpecFile } from './read-spec-file.js';

const MODULE = /\.[cm]?[jt]s$/i;
const DATA = /\.(parquet|[ct]sv|jsonl|xlsx|arrows?|feather)(\.gz|\.zst|\.zip)?$/i;
const URL_SCHEME = /^[a-z][a-z\d+.-]+:\/\//i;

/** Reads a YAML or JSON spec. Its relative source paths are made to start from the file's folder, and a `{spec: FILE}` is read too. */
export function loadSpec(file: string): Spec {
  return load(file, { reading: [], loaded: new Map() });
}

/** The state of reading one spec and those that are its sources. */
interface Loading {
  /** The files that led to the one at hand, the outermost first. */
  readonly reading: readonly string[];
  readonly loaded: Map<string, Spec>;
}

function load(file: string, loading: Loading): Spec {
  if (MODULE.test(file)) {
    fail(
      'invalid_argument',
      `${file} is a module, and \`loadSpec\` reads YAML and JSON.`,
      'Import the module instead.',
    );
  }
  if (DATA.test(file)) {
    fail('invalid_argument', `${file} is data, not a spec.`, `\`windrow init ${file}\` writes a first spec for it.`);
  }
  return withPathsFrom(path.dirname(file), parseSpecBytes(readSpecFile(file), file), {
    ...loading,
    reading: [...loading.reading, file],
  });
}

/** As `loadSpec`, and also runs a JavaScript module for its default export. */
export async function loadSpecOrModule(file: string): Promise<Spec> {
  if (!MODULE.test(file)) return loadSpec(file);
  // A missing file gets the same error as any other spec.
  readSpecFile(file);
  const { value, problems } = normalise(await defaultExport(file));
  if (problems[0]) throw new WindrowError(problems[0]);
  if (!isRecord(value)) fail('invalid_value', `${file} exports no spec.`, 'Write `export default defineSpec({…})`.');
  return withPathsFrom(path.dirname(file), value as Spec, { reading: [file], loaded: new Map() });
}

async function defaultExport(file: string): Promise<unknown> {
  try {
    const module = (await import(pathToFileURL(file).href)) as { default?: unknown };
    return await module.default;
  } catch (cause) {
    if (cause instanceof WindrowError) throw cause;
    const message = `The module failed to load: ${cause instanceof Error ? cause.message : String(cause)}`;
    const hint =
      systemCode(cause) === 'ERR_UNKNOWN_FILE_EXTENSION'
        ? 'This version of Node does not run TypeScript. Compile the file, or write it as .mjs.'
        : `\`node ${file}\` shows where.`;
    throw new WindrowError({ code: 'spec_syntax', message, hint, location: { path: '', file } }, [], { cause });
  }
}

function withPathsFrom(folder: string, spec: Spec, loading: Loading, root: Part = { value: spec, path: [] }): Spec {
  const holders = scopesOf(root).flatMap((scope) => [scope, ...tablesOf(scope)]);
  for (const { value: holder, path: at } of holders) {
    const { source } = holder;
    const nestedAt = [...at, 'source', 'spec'];
    if (isRecord(source) && typeof source.spec === 'string' && source.spec !== '')
      source.spec = loadNested(String(rebase(folder, source.spec)), loading, spec, nestedAt);
    else if (isRecord(source) && isRecord(source.spec) && !origins.has(source.spec))
      withPathsFrom(folder, spec, loading, { value: source.spec, path: nestedAt });
    const [owner, key] = isRecord(holder.source) ? [holder.source, 'path'] : [holder, 'source'];
    if (key in owner) owner[key] = rebase(folder, owner[key]);
  }
  for (const { value: scope } of scopesOf(root).filter(({ value }) => namesHolidaySource(value.holidays))) {
    const [owner, key] = isRecord(scope.holidays) ? [scope.holidays, 'path'] : [scope, 'holidays'];
    if (key in owner) owner[key] = rebase(folder, owner[key]);
  }
  return spec;
}

/** Reads the spec that `outer` names at `at`. What keeps it from being read is placed there. */
function loadNested(file: string, loading: Loading, outer: Spec, at: SpecPath): Spec {
  const { reading, loaded } = loading;
  try {
    const start = reading.findIndex((one) => realPath(one) === realPath(file));
    if (start >= 0) {
      const circle = [...reading.slice(start), file].join(' → ');
      fail(
        'feature_cycle',
        `Specs read each other in a circle: ${circle}.`,
        'Give one of them files or a table as its source.',
      );
    }
    if (DATA.test(file)) fail('invalid_value', `${file} is data, not a spec.`, 'Name it without `{spec: …}`.');
    const spec = loaded.get(file) ?? load(file, loading);
    loaded.set(file, spec);
    return spec;
  } catch (error) {
    if (!(error instanceof WindrowError)) throw error;
    const origin = origins.get(outer);
    const location = origin ? locateInFile(origin, { path: at }) : { path: formatPath(at), file: reading.at(-1) };
    return throwAll(error.problems.map((problem) => ({ ...problem, location: problem.location ?? location })));
  }
}

function rebase(folder: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => rebase(folder, item));
  if (typeof value === 'number') return path.join(folder, String(value));
  if (typeof value !== 'string' || ['', '-'].includes(value) || URL_SCHEME.test(value) || path.isAbsolute(value))
    return value;
  return /^~(?:[/\\]|$)/.test(value) ? path.join(homedir(), value.slice(1)) : path.join(folder, value);
}
