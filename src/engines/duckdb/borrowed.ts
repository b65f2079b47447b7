import { fail } from '../../diagnostics/windrow-error.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import type { Driver, OpenDriver } from './driver.js';
import { type DuckDbAsyncConnection, duckDbAsyncDriver } from './duckdb-async.js';
import { type NodeApiConnection, nodeApiDriver } from './node-api.js';
import { applySettings, MEANING_SETTINGS, type Settings } from './settings.js';

export type Connection = NodeApiConnection | DuckDbAsyncConnection;

// Calls that share a connection take turns, or one would restore the settings under another.
const lastTurns = new WeakMap<Connection, Promise<void>>();

/** Uses the caller's connection, and hands it back open, with its settings as they were. */
export async function borrow(connection: Connection, settings: Settings): Promise<OpenDriver> {
  const driver = driverFor(connection);
  const endTurn = await takeTurn(connection);
  try {
    const wanted = { ...MEANING_SETTINGS, ...settings };
    const earlier = await settingsThatDiffer(driver, wanted);
    await applySettings(driver, Object.fromEntries(Object.entries(wanted).filter(([name]) => name in earlier)));
    return { ...driver, release: () => applySettings(driver, earlier).finally(endTurn) };
  } catch (error) {
    endTurn();
    throw error;
  }
}

function driverFor(connection: Connection): Driver {
  if (typeof connection === 'object' && 'runAndReadAll' in connection) return nodeApiDriver(connection);
  if (typeof connection === 'object' && 'all' in connection) return duckDbAsyncDriver(connection);
  return fail(
    'invalid_argument',
    '`connection` is not a DuckDB connection.',
    'Pass `await instance.connect()` from @duckdb/node-api, or a Database or Connection from duckdb-async.',
  );
}

async function takeTurn(connection: Connection): Promise<() => void> {
  const previous = lastTurns.get(connection);
  let endTurn = (): void => {};
  lastTurns.set(connection, new Promise((resolve) => (endTurn = resolve)));
  await previous;
  return endTurn;
}

async function settingsThatDiffer(driver: Driver, wanted: Settings): Promise<Settings> {
  const names = Object.keys(wanted);
  const columns = names.map((name, at) => `current_setting(${quoteText(name)})::VARCHAR AS s${at}`);
  const [row = {}] = await driver.rows(`SELECT ${columns.join(', ')}`);
  const current = names.map((name, at) => [name, String(row[`s${at}`])] as const);
  return Object.fromEntries(current.filter(([name, value]) => value !== wanted[name]));
}
