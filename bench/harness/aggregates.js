// The sides that price one aggregate at every event. The textbook plan checks a sample of the rows, taken as labels.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { windrow } from './paths.js';
import { quote } from './duckdb.js';

const SAMPLED_EVENTS = 200;

function command(anchorOf, ...flags) {
  return ({ work, folder, output }) => {
    const source = path.join(folder, 'events.parquet');
    const spec = { source, entity: 'client_id', time: 'paid_at', windows: '30d', features: { value: work.expression } };
    const file = output.replace(/\.parquet$/, '.json');
    writeFileSync(file, JSON.stringify({ ...spec, ...anchorOf(source) }));
    return windrow('run', file, '-o', output, '--no-sort', ...flags);
  };
}

const everyEvent = () => ({ as_of: 'each_row' });

function sampledEvents(file) {
  const sql = `SELECT event_id, client_id, paid_at FROM ${quote(file)} ORDER BY hash(event_id) LIMIT ${SAMPLED_EVENTS}`;
  return { labels: { source: { sql } } };
}

export const AGGREGATE_SIDES = {
  aggregate: { command: command(everyEvent) },
  'aggregate-sample': { command: command(sampledEvents, '--plan', 'plain') },
};
