export type { CatalogEntry } from './compiler/catalog.js';
export { compile, type Compiled, toSql } from './compiler/compile.js';
export type { CompileOptions } from './compiler/options.js';
export type { ErrorCode, Location, Problem } from './diagnostics/problem.js';
export { WindrowError } from './diagnostics/windrow-error.js';
export { loadSpec } from './engine/load-spec.js';
export { run, type RunOptions, type RunResult, type RunSummary } from './engine/run.js';
export { defineSpec, type SpecInput } from './spec/define-spec.js';
export { Day, Month, parsePeriod, Quarter, TimePanel, Week, Year } from './time/period.js';
