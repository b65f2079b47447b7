import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import type { Driver } from './driver.js';

export type Settings = Readonly<Record<string, string>>;

export function sessionSettings(followsProgress: boolean): Settings {
  // DuckDB measures progress only with its bar on, and would then draw the bar on stdout.
  const progress: Settings = followsProgress ? { enable_progress_bar_print: 'false', enable_progress_bar: 'true' } : {};
  return { TimeZone: 'UTC', ...progress };
}

export async function applySettings(driver: Driver, settings: Settings): Promise<void> {
  for (const [name, value] of Object.entries(settings)) await driver.rows(`SET SESSION ${name} = ${quoteText(value)}`);
}
