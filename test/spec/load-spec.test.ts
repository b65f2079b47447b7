import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { loadSpec, loadSpecOrModule } from '../../src/run/load-spec.js';
import { checkSpec } from '../../src/spec/check.js';
import { SPEC_LIMITS } from '../../src/spec/limits.js';
import { scratchFolder } from '../project/repository.js';
import { errorOf } from './support.js';

const folder = scratchFolder();
afterAll(() => rmSync(folder, { recursive: true }));

function save(name: string, content: string | Buffer): string {
  writeFileSync(path.join(folder, name), content);
  return path.join(folder, name);
}

const inFolder = (name: string): string => path.join(folder, name);
const filtering = (city: string): string => `source: a.csv\nwhere: |\n  city = '${city}'\nentty: id\n`;

describe('source paths', () => {
  it('start from the folder of the spec, once each', () => {
    const yaml = `source: &files [a.csv, /data/b.csv, ~/c.csv, "s3://bucket/d.csv"]
steps:
  - labels: {source: {path: ../labels/*.csv}}
    feature_sets: [{source: *files}, {source: {table: a.b}}]
    features: {source: a}`;
    const files = [inFolder('a.csv'), '/data/b.csv', path.join(homedir(), 'c.csv'), 's3://bucket/d.csv'];
    expect(loadSpec(save('paths.yaml', yaml))).toEqual({
      source: files,
      steps: [
        {
          labels: { source: { path: inFolder('../labels/*.csv') } },
          feature_sets: [{ source: files }, { source: { table: 'a.b' } }],
          features: { source: 'a' },
        },
      ],
    });
  });
});

describe('encodings', () => {
  const forms = ['utf8', 'utf16le', 'utf16be'].flatMap((encoding) =>
    [true, false].flatMap((addBOM) => ['\n', '\r\n', '\r'].map((lineEnd) => ({ encoding, addBOM, lineEnd }))),
  );

  it.each(forms)('reads %j', ({ encoding, addBOM, lineEnd }) => {
    const bytes = iconv.encode(filtering('Plzeň').replaceAll('\n', lineEnd), encoding, { addBOM });
    const { spec, problems } = checkSpec(loadSpec(save('encoded.yaml', bytes)));
    expect(spec.where).toBe("city = 'Plzeň'\n");
    expect(problems).toMatchObject([{ location: { line: 4, column: 1, lineText: 'entty: id' } }]);
  });

  it('reads a legacy code page where the choice of one changes nothing', () => {
    const bytes = iconv.encode(`# Příliš žluťoučký\n${filtering('Zlín, Köln, Aš €')}`, 'windows-1250');
    expect(loadSpec(save('legacy.yaml', bytes)).where).toBe("city = 'Zlín, Köln, Aš €'\n");
  });

  it('keeps the UTF-8 lines of a file with a legacy one', () => {
    const bytes = Buffer.concat([iconv.encode('# Plzeň\n', 'windows-1250'), Buffer.from(filtering('Třebíč'))]);
    expect(loadSpec(save('mixed.yaml', bytes)).where).toBe("city = 'Třebíč'\n");
  });

  it.each([
    ['Plzeň', 'windows-1250'],
    ['Вузд', 'windows-1251'],
  ])('does not guess at %s in %s', (city, encoding) => {
    const error = errorOf(() => loadSpec(save('legacy.yaml', iconv.encode(filtering(city), encoding))));
    expect(error.problems).toMatchObject([{ hint: 'Save the spec as UTF-8.', location: { line: 3 } }]);
  });
});

describe('a file that is no spec', () => {
  mkdirSync(inFolder('specs'));

  it.each([
    [inFolder('absent.yaml'), 'file_not_found'],
    [inFolder('specs'), 'invalid_argument'],
    [save('huge.yaml', '#'.repeat(SPEC_LIMITS.fileBytes + 1)), 'limit_exceeded'],
    [save('part-0000', 'PAR1\u0015\0\u0015'), 'spec_syntax'],
    [save('events.parquet', 'PAR1'), 'invalid_argument'],
    [save('module.mjs', 'export default {};'), 'invalid_argument'],
  ])('%#: gives a code', (file, code) => expect(errorOf(() => loadSpec(file)).code).toBe(code));
});

describe('a module', () => {
  it('gives its default export, with paths from its folder', async () => {
    const file = save('spec.mjs', "export default Object.freeze({ source: 'a.csv', as_of: new Date(0) });");
    expect(await loadSpecOrModule(file)).toEqual({ source: inFolder('a.csv'), as_of: '1970-01-01T00:00:00.000Z' });
  });

  it.each([
    [save('throws.mjs', "throw new Error('no such setting');"), 'no such setting'],
    [save('named.mjs', 'export const spec = {};'), 'export default'],
    [inFolder('absent.mjs'), 'file_not_found'],
  ])('%#: says what went wrong', async (file, words) => {
    await expect(loadSpecOrModule(file)).rejects.toThrow(words);
  });
});
