import { WindrowError } from '../../src/diagnostics/windrow-error.js';
import { type CheckedSpec, checkSpec, raise } from '../../src/spec/check.js';
import { parseSpec } from '../../src/spec/parse.js';

export const HEAD = 'source: events.parquet\nentity: id\ntime: ts\n';

export function checkYaml(yaml: string): CheckedSpec {
  return checkSpec(parseSpec(yaml, 'spec.yaml'));
}

export function errorOf(action: () => unknown): WindrowError {
  try {
    action();
  } catch (error) {
    if (error instanceof WindrowError) return error;
    throw error;
  }
  throw new Error('Expected a WindrowError');
}

export function yamlError(yaml: string): WindrowError {
  return errorOf(() => raise(checkYaml(yaml)));
}
