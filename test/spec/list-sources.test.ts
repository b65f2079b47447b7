import { describe, expect, it } from 'vitest';
import { listSources } from '../../src/spec/list-sources.js';

describe('listSources', () => {
  it('gives each source the columns that its readers use', () => {
    const requests = listSources({
      source: { path: 'events', format: 'csv' },
      entity: 'client',
      time: { column: 'ts', type: 'date' },
      known_at: 'loaded',
      steps: [
        {
          timezone: 'Europe/Prague',
          labels: { source: { table: 'db."my.""own"" schema".labels' }, time: 'decided', keys: { CLIENT: 'who' } },
          feature_sets: [
            { entity: 'terminal', features: {} },
            { source: { sql: 'SELECT 1' }, entity: 'card', timezone: 'UTC', features: {} },
          ],
        },
      ],
    });
    const ts = { column: 'ts', type: 'DATE' };
    expect(requests).toMatchObject([
      {
        id: 'source',
        source: { kind: 'files', paths: ['events'], options: { format: 'csv' } },
        times: [ts, { column: 'loaded' }],
        keys: ['client', 'terminal'],
        timezone: 'Europe/Prague',
      },
      {
        id: 'steps.0.labels.source',
        source: { kind: 'table', name: ['db', 'my."own" schema', 'labels'] },
        times: [{ column: 'decided' }],
        keys: ['who', 'terminal', 'card'],
        timezone: 'Europe/Prague',
      },
      { id: 'steps.0.feature_sets.1.source', source: { kind: 'query' }, times: [ts], keys: ['card'], timezone: 'UTC' },
    ]);
  });

  it('tells which columns the spec names', () => {
    const [request] = listSources({
      source: 'notes.csv',
      entity: 'ID',
      features: {
        category: 'sum("Unit ""Price"" (net)") + max(množství)',
        'b_{c}': { expr: 'sum(amount_{c})', for: { c: ['eur'] }, description: 'Without the tip' },
      },
    });
    const named = ['id', 'Unit "Price" (net)', 'MNOŽSTVÍ', 'amount_eur'];
    expect([...named, 'notes', 'tip', 'mno', 'paid'].filter((column) => request?.mentions(column))).toEqual(named);
  });
});
