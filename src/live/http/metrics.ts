import type { Statistics } from '../features.js';

const BUCKET_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, Infinity];

type Sample = readonly [suffix: string, value: number];

/** Counts and times requests, and writes that in Prometheus's text format. */
export class Metrics {
  /** Any other path is counted as `other`, so that a client cannot make new series. */
  readonly routes = new Set<string>();
  private readonly requests = new Map<string, number>();
  private readonly durations = new Map<string, { seconds: number; buckets: number[] }>();

  record(path: string, status: number, seconds: number): void {
    const route = `route="${this.routes.has(path) ? path : 'other'}"`;
    const labels = `{${route},status="${status}"}`;
    this.requests.set(labels, (this.requests.get(labels) ?? 0) + 1);
    const before = this.durations.get(route);
    this.durations.set(route, {
      seconds: (before?.seconds ?? 0) + seconds,
      buckets: BUCKET_SECONDS.map((most, at) => (before?.buckets[at] ?? 0) + Number(seconds <= most)),
    });
  }

  text({ events, entities, added, duplicates, answered, earliest }: Statistics): string {
    const durations = [...this.durations].flatMap(([route, { seconds, buckets }]): Sample[] => [
      ...BUCKET_SECONDS.map((most, at): Sample => [`_bucket{${route},le="${spelt(most)}"}`, buckets[at] ?? 0]),
      [`_sum{${route}}`, seconds],
      [`_count{${route}}`, buckets.at(-1) ?? 0],
    ]);
    return [
      metric('windrow_requests_total', 'counter', 'Requests, by route and status.', [...this.requests]),
      metric('windrow_request_seconds', 'histogram', 'The time that requests took.', durations),
      metric('windrow_rows_added_total', 'counter', 'Rows that were added.', added),
      metric('windrow_rows_duplicate_total', 'counter', 'Rows whose id was held already.', duplicates),
      metric('windrow_rows_answered_total', 'counter', 'Rows that were asked about.', answered),
      metric('windrow_events', 'gauge', 'Events in memory, once for each kind of entity.', events),
      metric('windrow_entities', 'gauge', 'Entities in memory.', entities),
      metric('windrow_earliest_time_seconds', 'gauge', 'The earliest time that can be asked about.', earliest / 1e6),
      metric('process_resident_memory_bytes', 'gauge', 'The memory of the process.', process.memoryUsage.rss()),
    ].join('');
  }
}

function metric(name: string, type: string, help: string, samples: number | readonly Sample[]): string {
  const lines = (typeof samples === 'number' ? [['', samples] as const] : samples).map(
    ([suffix, value]) => `${name}${suffix} ${spelt(value)}\n`,
  );
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

function spelt(value: number): string {
  return Number.isFinite(value) ? String(value) : value > 0 ? '+Inf' : '-Inf';
}
