import { describe, expect, it } from 'vitest';
import { type Files, read, type Setup } from './reading.js';

describe('a line of totals among the rows', () => {
  const table = (row: string, header = 'id,ts,x') => ({
    'e.csv': `${header}\na,2024-06-13,1\n${row}\nb,2024-07-02,2\n`,
  });
  const warnings = async (files: Files, setup?: Setup) =>
    (await read(files, { mentions: (name) => /^\w+$/.test(name), ...setup })).warnings;

  it.each(['Total', 'Grand Total', 'Total for June', 'a Total', '17 Total', 'Summe:'])(
    'is warned of: %s',
    async (label) => {
      expect(await warnings(table(`${label},2024-06-30,1`))).toEqual([
        expect.stringContaining(`e.csv, line 3: \`${label}\` looks like a line of totals`),
      ]);
    },
  );

  it('is warned of where there is no entity', async () => {
    expect(await warnings(table('Total,2024-06-30,1'), { keys: [] })).toHaveLength(1);
  });

  it('is not seen in data, or where the spec has dealt with it', async () => {
    const total = table('Total,2024-06-30,1');
    expect(await warnings(table('Total Energies,2024-06-30,1'))).toEqual([]);
    expect(await warnings(table('Total,2024-06-30,1', 'shop,ts,id'))).toEqual([]);
    expect(await warnings(total, { options: { footer: 0 } })).toEqual([]);
    expect(await warnings(total, { mentions: (text) => text === "'Total'" })).toEqual([]);
  });
});

describe.each([
  ['parquet', (x: string) => ({ query: `SELECT ${x} AS x, 1 AS n` })],
  ['csv', (x: string) => `x,n\n${x},1\n`],
  ['jsonl', (x: string) => `{"x": ${x}, "n": 1}\n`],
])('a %s file with the column that its folder names', (extension, file) => {
  const inFolder = (folder: string, x: string, setup?: Setup) =>
    read({ [`in/${folder}/e.${extension}`]: file(x) }, { paths: ['in'], ...setup });

  it.each([
    ['x=5', '7', 'files'],
    ['x=5/y=1', '5', 'folders'],
  ])('says which value it has in %s', async (folder, value, winner) => {
    const { values, warnings } = await inFolder(folder, '7');
    expect(values.x).toEqual([value]);
    expect(warnings).toEqual([
      expect.stringContaining(`\`x=5\`, but its own column \`x\` holds \`7\`. The ${winner}' values are used`),
    ]);
  });

  it('needs no word where they agree, or folders are turned off', async () => {
    expect((await inFolder('x=05', '5.0')).warnings).toEqual([]);
    expect((await inFolder('x=5', '7', { options: { partitions: false } })).warnings).toEqual([]);
  });
});

describe('a copy of a file', () => {
  const [small, large] = ['n,x\n1,2\n', `n,x\n${'1,2\n'.repeat(5000)}`];
  const warnings = async (files: Files, paths = ['in']) => (await read(files, { paths })).warnings;

  it.each(['p (1).csv', 'p(2).csv', 'p - Copy.csv', 'p copy 2.csv', 'Copy of p.csv'])(
    'is known by its name: %s',
    async (name) => {
      expect(await warnings({ 'in/p.csv': small, [`in/${name}`]: small })).toEqual([
        expect.stringContaining(`${name} looks like a copy of`),
      ]);
    },
  );

  it('is known by its bytes', async () => {
    expect(await warnings({ 'in/p.csv': large, 'in/old.csv': large }, ['in/*.csv'])).toEqual([
      expect.stringMatching(/old\.csv looks like a copy of .*p\.csv/),
    ]);
  });

  it('is not seen in other files, in other partitions, or in files that are listed', async () => {
    expect(await warnings({ 'in/p.csv': `${large}3,4\n`, 'in/q (1).csv': `${large}5,6\n` })).toEqual([]);
    expect(await warnings({ 'in/k=1/p.csv': large, 'in/k=2/p.csv': large })).toEqual([]);
    expect(await warnings({ 'p.csv': large, 'p (1).csv': large }, ['p.csv', 'p (1).csv'])).toEqual([]);
  });
});
