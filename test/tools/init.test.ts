import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { init, type InitOptions } from '../../src/tools/init/init.js';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { loadSpec, run } from '../../src/index.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';

function csv(header: string, row: (n: number, day: string) => string): string {
  const days = Array.from({ length: 60 }, (_, n) => new Date(Date.UTC(2024, 0, 1 + n)).toISOString().slice(0, 10));
  return [header, ...days.map((day, n) => row(n, day)), ''].join('\n');
}

const SALES = csv(
  'InvoiceNo,StockCode,Quantity,InvoiceDate,UnitPrice,CustomerID,Country',
  (n, day) => `${n >> 1},S${n % 7},${1 + (n % 2)},${day} 10:00,${1.5 + (n % 2)},${n % 4}.0,UK`,
);

async function drafted(data: string, options: InitOptions = {}) {
  const folder = folderWith({ 'data.csv': data });
  const output = path.join(folder, 'spec.yaml');
  await withSession({}, (session) => init(session, [path.join(folder, 'data.csv')], { output, ...options }));
  const spec = loadSpec(output);
  return { spec, rows: (await run(spec)).rows };
}

describe('init', () => {
  it('drafts a spec that gives the right numbers', async () => {
    const { spec, rows } = await drafted(SALES);
    expect(spec).toMatchObject({ entity: 'CustomerID', time: 'InvoiceDate', as_of: '2024-03-01' });
    expect(rows).toHaveLength(4);
    expect(rows[3]).toMatchObject({ CustomerID: 3, events_7d: 2, value_7d: 10, sum_quantity_7d: 4 });
  });

  it.each([
    [
      'epoch seconds',
      csv('device,ts,level', (n) => `d${n % 3},${1704067200 + n * 86400},${n}`),
      { entity: 'device', time: { column: 'ts', unit: 's' } },
    ],
    ['compact dates', csv('shop_id,date', (n, day) => `${n % 3},${day.replaceAll('-', '')}`), { entity: 'shop_id' }],
    [
      'a birth date beside the time',
      csv('user,birth_date,created_at', (n, day) => `u${n % 3},1980-01-0${1 + (n % 3)},${day}`),
      { time: 'created_at' },
    ],
    ['no key', csv('day,total', (n, day) => `${day},${n}.5`), { entity: [] }],
    [
      'a placeholder date',
      csv('user,day', (n, day) => `u${n % 3},${n === 5 ? '9999-12-31' : day}`),
      { entity: 'user' },
    ],
    [
      'awkward names',
      csv('"client: id",when #,"a ""b"" {c}",select,€', (n, day) => `${n % 3},${day},${n}.5,${n},k${n % 2}`),
      { entity: 'client: id', time: 'when #' },
    ],
  ])('copes with %s', async (_, data, expected) => {
    const { spec, rows } = await drafted(data);
    expect(spec).toMatchObject({ as_of: '2024-03-01', ...expected });
    expect(rows.reduce((sum, row) => sum + Number(row.events_7d), 0)).toBe(7);
  });

  it('lets flags replace its guesses', async () => {
    const { spec, rows } = await drafted(SALES, {
      entity: ['stockcode', 'country'],
      asOf: ['2024-01-08'],
      windows: ['1w'],
    });
    expect(spec.entity).toEqual(['StockCode', 'Country']);
    expect(rows.map((row) => row.events_1w)).toEqual([1, 1, 1, 1, 1, 1, 1]);
  });
});

describe('windrow init', () => {
  it('writes a path that works from the spec, and never replaces a file', () => {
    const folder = folderWith({ 'data/sales.csv': SALES, 'specs/taken.yaml': 'mine' });
    expect(
      shell(folder, 'windrow init data/sales.csv -o specs/new.yaml && cd / && windrow run "$OLDPWD/specs/new.yaml"')
        .status,
    ).toBe(0);
    expect(readFileSync(path.join(folder, 'specs/new.yaml'), 'utf8')).toMatch(
      /^# yaml-language-server: \$schema=.*windrow\.schema\.json\n[^]*\nsource: \.\.\/data\/sales\.csv\n/,
    );
    expect(shell(folder, 'windrow init data/sales.csv -o specs/taken.yaml').status).toBe(2);
    expect(readFileSync(path.join(folder, 'specs/taken.yaml'), 'utf8')).toBe('mine');
  });

  it.each([
    ['a,b\n1,2\n', '', 1, 'Name it with --time'],
    ['user,day\nu,05/06/2024\nu,06/07/2024\n', '', 1, '--time-format'],
    [SALES, '--entity Customer', 2, 'Did you mean `CustomerID`?'],
    [SALES, '--windows 7x', 2, 'is not a window'],
    [SALES, '--timezone Prague', 2, 'Prague'],
  ])('explains what stops it, and writes nothing (%#)', (data, flags, status, message) => {
    const outcome = shell(
      folderWith({ 'data.csv': data }),
      `windrow init data.csv -o spec.yaml ${flags}; code=$?; ls; exit $code`,
    );
    expect(outcome).toEqual({ status, stdout: 'data.csv\n', stderr: expect.stringContaining(message) });
  });
});

describe('init with several files', () => {
  const FILES = {
    'sales.csv': csv('id,customer_id,product_id,sold_at,quantity', (n, day) => `${n},${n % 3},${1 + (n % 2)},${day},1`),
    'customers.csv': 'customer_id,tier,signup_date\n0,gold,2020-01-01\n1,basic,2021-01-01\n',
    'products.csv': 'id,brand,weight\n1,acme,2.5\n2,zeta,4.5\n',
    'brands.csv': 'brand,country\nacme,CZ\nzeta,DE\n',
    'prices.csv':
      'product_id,valid_to,valid_from,price\n1,,2023-01-01,1.5\n2,2024-02-29,2023-01-01,1.5\n2,,2024-02-29,8.5\n',
    'tags.csv': 'product_id,tag\n1,new\n1,red\n2,red\n',
    'rooms.csv': 'id,floor\n0,1\n1,1\n2,2\n',
  };

  it('finds the events, and a lookup wherever a unique key matches', () => {
    const folder = folderWith(FILES);
    const { stdout, stderr } = shell(
      folder,
      'mkdir specs; windrow init *.csv -o specs/f.yaml && windrow run specs/f.yaml --format json',
    );
    const { source, lookups } = parse(readFileSync(path.join(folder, 'specs/f.yaml'), 'utf8'));
    expect(source).toBe('../sales.csv');
    expect(lookups).toEqual({
      customers: { source: '../customers.csv', keys: 'customer_id' },
      prices: { source: '../prices.csv', keys: 'product_id', time: 'valid_from', until: 'valid_to' },
      products: { source: '../products.csv', keys: { id: 'product_id' } },
      brands: { source: '../brands.csv', keys: { brand: 'products.brand' } },
    });
    expect(stderr).toMatch(/rooms.csv is left out[^]*tags.csv is left out/);
    const rows = JSON.parse(stdout);
    expect(rows.map((row) => row.customers_tier)).toEqual(['gold', 'basic', null]);
    expect(rows[2]).toMatchObject({
      avg_prices_price_1d: 8.5,
      avg_products_weight_1d: 4.5,
      distinct_brands_country_7d: 2,
    });
  });

  it('looks up a dated row by its time, though its key alone is unique', () => {
    const folder = folderWith({
      'sales.csv': FILES['sales.csv'],
      'labels.csv': 'customer_id,label_date,churned\n0,2024-02-02,1\n1,2024-02-03,0\n',
      'status.csv': 'customer_id,created_at,updated_at,status\n0,2020-01-01,2024-02-02,q\n1,2020-01-01,2024-02-03,p\n',
    });
    expect(parse(shell(folder, 'windrow init sales.csv labels.csv status.csv').stdout).lookups).toEqual({
      labels: { source: 'labels.csv', keys: 'customer_id', time: 'label_date' },
      status: { source: 'status.csv', keys: 'customer_id', time: 'updated_at' },
    });
  });

  it('unites files that have the same columns', () => {
    const folder = folderWith({ 'a.csv': FILES['sales.csv'], 'b.csv': FILES['sales.csv'] });
    expect(shell(folder, 'windrow init a.csv b.csv').stdout).toMatch(/# 120 events.*\nsource: \[a.csv, b.csv\]\n/);
  });
});
