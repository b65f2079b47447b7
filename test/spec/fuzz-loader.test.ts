import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { checkSpec, raise } from '../../src/spec/check.js';
import { listSources } from '../../src/spec/list-sources.js';
import { parseSpecBytes } from '../../src/spec/parse-bytes.js';
import { specSchema } from '../../src/spec/schema.js';
import { damagedSpec, damagedText, expectResultOrWindrowError, FUZZ, SOUND_SPECS } from './fuzz-inputs.js';

const YAML_PIECES = [
  ...'{}[],:#"\'\\|>!?%@`*&-\t\n \0é😀',
  ': ',
  '- ',
  '? ',
  ' #',
  '&a ',
  '*a',
  '<<: ',
  '\n---\n',
  '!!set ',
  '!!int ',
];

/** Whatever is wrong with the input, what is salvaged from it must fit the schema. */
function check(input: unknown, overrides = {}): void {
  const checked = checkSpec(input, overrides);
  expect(specSchema.safeParse(checked.spec).error).toBeUndefined();
  listSources(checked.spec);
  raise(checked);
}

describe('the spec loader gives a spec or a WindrowError', () => {
  const load = (bytes: Uint8Array): void => expectResultOrWindrowError(() => check(parseSpecBytes(bytes, 'spec.yaml')));

  it('for damaged YAML', () => {
    const styles = ['block', 'flow'] as const;
    const sound = SOUND_SPECS.flatMap((spec) => styles.map((collectionStyle) => stringify(spec, { collectionStyle })));
    const soup = fc.string({ unit: fc.constantFrom('a', 'a: ', 'where: ', ...YAML_PIECES) });
    const yaml = fc.oneof(damagedText(fc.constantFrom(...sound), YAML_PIECES), soup);
    fc.assert(
      fc.property(yaml, (text) => load(Buffer.from(text))),
      FUZZ,
    );
  });

  it('for any bytes', () => {
    const lead = fc.constantFrom('', 'source: ');
    fc.assert(
      fc.property(lead, fc.uint8Array(), (text, bytes) => load(Buffer.concat([Buffer.from(text), bytes]))),
      FUZZ,
    );
  });

  it('for damaged objects, with and without overrides', () => {
    const anyValue = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSparseArray: true });
    const overrides = fc.constantFrom({}, { asOf: 'today', windows: '7d' }, { source: 'a', labels: 'b' });
    const specs = fc.oneof(damagedSpec, damagedSpec, fc.record({ source: fc.constant('a'), features: anyValue }));
    fc.assert(
      fc.property(specs, overrides, (spec, given) => expectResultOrWindrowError(() => check(spec, given))),
      FUZZ,
    );
  });
});
