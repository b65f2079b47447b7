import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';

const FILES = {
  'sales.csv':
    'id,client,product,sold_on,quantity\n7,1,ball,2024-01-05,1\n8,1,ball,2024-02-01,10\n9,2,book,2024-02-10,3\n1,1,ball,2024-04-01,5\n',
  'products.csv': 'product,id,category\nball,1,toys\nbook,2,print\n',
  'prices.csv': 'id,since,amount\n1,2024-01-01,2\n1,2024-02-01,3\n2,2024-01-01,5\n1,2024-03-01,4\n1,2024-03-15,9\n',
  'spec.yaml': `source: sales.csv
entity: item.id
time: sold_on
lookups:
  item: {source: products.csv, keys: product}
  price: {source: prices.csv, keys: {id: item.id}, time: since}
as_of: [2024-02-01, 2024-03-01]
features:
  spend: sum(quantity * price.amount)
  worth: spend / price.amount
`,
};

function windrow(command: string): string {
  const { status, stdout, stderr } = shell(folderWith(FILES), `windrow ${command}`);
  expect(status, stdout + stderr).toBe(0);
  return stdout.replace(/ +/g, ' ');
}

it('why shows the versions that matched, at the anchor and for each event', () => {
  const answer = windrow('why spec.yaml worth --entity 1');
  expect(answer).toContain('With: spend = 32, price.amount = 4, id = 1, price (version) = 2024-03-01');
  expect(answer).toMatch(
    /sold_on product item.id price \(version\) quantity price.amount\n.*\n 2024-01-05 ball 1 2024-01-01\S* .*1 2\n/,
  );
});

it("why shows what `anchor(…)` reads, and a parent's key", () => {
  const spec = `${FILES['spec.yaml']}  same: count_if(price.amount = anchor(price.amount))
feature_sets:
  - {entity: quantity, keys: {quantity: price.amount - 3}, features: {alike: count(*)}}
`;
  const why = (name: string) =>
    shell(folderWith({ ...FILES, 'spec.yaml': spec }), `windrow why spec.yaml ${name} --entity 1`).stdout;
  const same = why('same');
  expect(same).toContain('With: price.amount = 4, id = 1, price (version) = 2024-03-01');
  expect(same).toContain('anchor("price.amount")');
  expect(why('alike')).toMatch(/alike = 1\n.*\n {2}With: quantity.key = 1,/);
});

it('verify replays a lookup with versions, and lists one without as unchecked', () => {
  const verdict = windrow('verify spec.yaml');
  expect(verdict).toContain('OK: 2 backward features');
  expect(verdict.match(/The lookup .* is unchecked/g)).toEqual(['The lookup `item` is unchecked']);
});

it('explain says for which rows each lookup is made', () => {
  expect(windrow('explain spec.yaml').match(/Lookup: .*/g)).toEqual([
    "Lookup: item. A join finds each event's row, by product.",
    "Lookup: price. An as-of join finds the version at each event's time, by id.",
    "Lookup: price. An as-of join finds the version at each output row's time, by id.",
  ]);
});

it("the report's lineage leads through each lookup to its key", () => {
  const folder = folderWith(FILES);
  expect(shell(folder, 'windrow report spec.yaml').status).toBe(0);
  const page = readFileSync(path.join(folder, 'report.html'), 'utf8');
  for (const label of ['price.amount', 'prices.csv', 'item.id', 'products.csv', 'product'])
    expect(page).toContain(`>${label}<`);
});
