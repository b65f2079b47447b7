import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import type { Driver } from './driver.js';

export type Settings = Readonly<Record<string, string>>;

/** DuckDB's own defaults for the settings that change what a query means. A caller may have chosen others. */
export const MEANING_SETTINGS: Settings = {
  default_collation: '',
  default_null_order: 'NULLS_LAST',
  default_order: 'ASCENDING',
  ieee_floating_point_ops: 'true',
  integer_division: 'false',
  preserve_identifier_case: 'true',
  preserve_insertion_order: 'true',
};

export function sessionSettings(followsProgress: boolean): Settings {
  // DuckDB measures progress only with its bar on, and would then draw the bar on stdout.
  const progress: Settings = followsProgress ? { enable_progress_bar_print: 'false', enable_progress_bar: 'true' } : {};
  // Both follow the machine by default: under a Thai locale, the calendar is the Buddhist one.
  return { TimeZone: 'UTC', Calendar: 'gregorian', ...progress };
}

export async function applySettings(driver: Driver, settings: Settings): Promise<void> {
  for (const [name, value] of Object.entries(settings)) await driver.rows(`SET SESSION ${name} = ${quoteText(value)}`);
}
