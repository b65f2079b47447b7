import { withSession } from '../../src/engines/duckdb/open-session.js';
import { verify, type VerifyOptions } from '../../src/tools/verify/verify.js';
import { why, type WhyOptions } from '../../src/tools/why/why.js';
import type { Spec } from '../../src/spec/schema.js';

export const PAYMENTS = { source: 'fixtures/transactions.parquet', entity: 'client_id', time: 'paid_at' };
export const LABELS = { source: 'fixtures/labels.parquet', time: 'decided_at' };

/** A few clients, with midnights, tied times, NULLs and rows that became known late. */
export const AWKWARD = {
  ...PAYMENTS,
  source: {
    sql: `SELECT transaction_id, client_id, terminal_id, category, country,
      if(transaction_id % 11 = 0, NULL, amount) AS amount,
      CASE WHEN transaction_id % 97 = 0 THEN NULL WHEN transaction_id % 3 = 0 THEN date_trunc('week', t) ELSE t END
        AS paid_at,
      CAST(t AS DATE) AS paid_on,
      CAST(t AS TIMESTAMPTZ) AS zoned_at,
      t + to_days(transaction_id % 5) AS booked_at
    FROM (SELECT * RENAME (paid_at AS t) FROM 'fixtures/transactions.parquet' WHERE client_id <= 6)`,
  },
};

export function explain(spec: object, feature: string, options: Partial<WhyOptions>) {
  return withSession({}, (session) => why(session, spec as Spec, feature, { limit: 1000, ...options }));
}

export function audit(spec: object, options: Partial<VerifyOptions> = {}) {
  return withSession({}, (session) => verify(session, spec as Spec, { sample: 12, seed: 0, ...options }));
}
