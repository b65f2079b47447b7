// Set SCREENSHOTS to a folder to keep a picture of each page.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { launchChromium } from './chromium.js';

const PAYMENTS = {
  source: path.resolve('fixtures/transactions.parquet'),
  entity: 'client_id',
  time: 'paid_at',
  as_of: '2024-09-15',
};

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

/** Opens a spec's report offline. The page must ask for nothing else, and raise no error and no dialog. */
async function open(name: string, spec: object, bypassCSP = false): Promise<Page> {
  const folder = folderWith({ 'spec.json': JSON.stringify(spec) });
  expect(shell(folder, 'windrow report spec.json -q')).toMatchObject({ status: 0, stderr: '' });
  const url = pathToFileURL(path.join(folder, 'report.html')).href;
  const page = await browser.newPage({ offline: true, bypassCSP, viewport: { width: 1280, height: 900 } });
  const incidents: string[] = [];
  page.on('request', (request) => request.url() !== url && incidents.push(request.url()));
  page.on('console', (message) => incidents.push(message.text()));
  page.on('pageerror', (error) => incidents.push(error.message));
  page.on('dialog', (dialog) => (incidents.push(dialog.message()), dialog.dismiss()));
  onTestFinished(async () => {
    await page.close();
    expect(incidents).toEqual([]);
  });
  await page.goto(url);
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(1280);
  return page;
}

const shownNames = (page: Page): Promise<string[]> => page.locator('.feature:not([hidden]) .what b').allTextContents();

it('shows the catalog, the windows, the lineage and the SQL', async () => {
  const page = await open('ordinary', {
    ...PAYMENTS,
    windows: ['7d', '90d'],
    features: {
      'spend_{window}': { expr: 'sum(amount)', description: 'Money paid in the last {window}' },
      pace: 'spend_7d / spend_90d',
      favourite: { expr: 'most_common(category)', windows: 'mtd offset 1mo' },
      latest: { expr: 'max(paid_at)', windows: 'all' },
      refunds: { expr: 'count_if(amount < 0)', windows: '12h' },
      on_mars: { expr: 'sum(amount)', where: "country = 'Mars'", windows: '1y' },
      will_pay: { expr: 'count(*) > 0', windows: 'next 30d' },
    },
  });
  await page.fill('#search', 'MONEY 90');
  expect(await shownNames(page)).toEqual(['spend_90d']);
  expect(await page.textContent('#shown')).toBe('1 shown');
  await page.fill('#search', '');
  for (const [flag, name] of Object.entries({ constant: 'refunds', empty: 'on_mars', target: 'will_pay' })) {
    await page.check(`[value=${flag}]`);
    expect(await shownNames(page)).toEqual([name]);
  }
  await page.check('[name=flag][value=""]');
  const first = page.locator('.feature').first();
  await first.locator('summary').click();
  expect(await first.locator('dl').innerText()).toMatch(/sum\(amount\)[^]*of \d+ rows[^]*median/);
  expect((await first.locator('.histogram path').boundingBox())?.width).toBeGreaterThan(200);

  const [week, quarter, ahead] = await Promise.all(
    ['7d', '90d', 'next 30d'].map((name) =>
      page.locator(`.timeline g:has(.name:text-is("${name}")) rect`).boundingBox(),
    ),
  );
  expect(quarter!.x).toBeLessThan(week!.x);
  expect(week!.x + week!.width).toBeCloseTo(ahead!.x);
  expect(await page.locator('.lineage .name').allTextContents()).toEqual(
    expect.arrayContaining(['amount', 'spend_{window}', 'pace']),
  );
  expect(await page.innerText('pre')).toContain('AS spend_7d');
});

it('keeps text from the spec and the data as text, even without its content policy', async () => {
  const hostile = `</script></pre></title></svg>"'><img src=x onerror=alert(1)><script>alert(2)</script><!-- &amp;`;
  const quoted = hostile.replaceAll("'", "''");
  const column = `"${hostile.replaceAll('"', '""')}"`;
  const page = await open(
    'hostile',
    {
      source: {
        sql: `SELECT i % 5 AS k, DATE '2024-01-01' AS t, '${quoted}' || (i % 5) AS ${column} FROM range(20) r(i)`,
      },
      entity: 'k',
      time: 't',
      as_of: '2024-02-01',
      category: hostile,
      features: {
        [hostile]: { expr: `max(${column})`, description: hostile, where: `${column} <> '${quoted}'` },
        fixed: `'${quoted}'`,
        ['long'.repeat(60)]: { expr: 'count(*) + k', description: `\u202Eturned ${'word'.repeat(200)}` },
      },
    },
    true,
  );
  const first = page.locator('.feature').first();
  expect(await first.locator('.what b').textContent()).toBe(hostile);
  expect(await first.locator('.about').textContent()).toBe(hostile);
  expect(await first.locator('dl').textContent()).toContain(`${hostile}4 20%`);
  expect(await page.locator('.picture code').textContent()).toBe(`${hostile.slice(0, 39)}…`);
  expect(await page.textContent('pre')).toContain(quoted);
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 1]);
  await page.fill('#search', '<img varchar');
  expect(await shownNames(page)).toEqual([hostile, 'fixed']);
});

it('holds 2,000 features, and lays out only those in view', async () => {
  const templates = Array.from({ length: 400 }, (_, n) => [
    `over_${n}_{window}`,
    `sum(amount) FILTER (WHERE amount > ${n * 10})`,
  ]);
  const page = await open('large', {
    ...PAYMENTS,
    windows: ['7d', '14d', '30d', '90d', '1y'],
    features: Object.fromEntries(templates),
  });
  expect(await page.textContent('#shown')).toBe('2,000 shown');
  const laidOut =
    "[...document.querySelectorAll('.what')].filter((one) => one.checkVisibility({ contentVisibilityAuto: true })).length";
  expect(await page.evaluate(laidOut)).toBeLessThan(200);
  expect(await page.locator('.lineage .name').allTextContents()).toEqual(['amount', 'over_0_{window} and 399 more']);
  await page.fill('#search', 'over_399_1y');
  expect(await shownNames(page)).toEqual(['over_399_1y']);
  expect(await page.locator('.feature:not([hidden]) .histogram').isVisible()).toBe(true);
});
