// Times `get` and `add`, once it has seen that the answers are those of a run.
import { loadSpec, openLive, run } from '../../dist/index.js';
import { END, ENTITIES, EVENTS, payment, quantile, SOURCE, SPEC, timed, timeText } from './payments.js';

const CALLS = 3000;
const WARM_UP = 1000;
const BATCH = 1000;

const batchesOf = (count, make) =>
  Array.from({ length: Math.ceil(count / BATCH) }, (_, batch) =>
    Array.from({ length: BATCH }, (_, at) => make(batch * BATCH + at)),
  );

let live;
const startSeconds = await timed(async () => (live = await openLive(loadSpec(SPEC), { source: SOURCE })));

const first = payment(0);
const itsEvents = `
  FROM '${SOURCE.replaceAll("'", "''")}' WHERE client_id = ${first.client_id}
  UNION ALL VALUES (${first.event_id}, ${first.client_id}, TIMESTAMP '${first.paid_at}', ${first.amount}, ${first.merchant_id})`;
const expected = (await run({ ...loadSpec(SPEC), source: { sql: itsEvents } })).rows.at(-1);
const [answer] = await live.get([first]);
const isSame = (name) => answer[name] === expected[name] || Math.abs(answer[name] / expected[name] - 1) < 1e-9;
if (!live.columns.every(isSame)) throw new Error(`${JSON.stringify(answer)} is not ${JSON.stringify(expected)}`);

/** The times of `get` for rows of each kind, which take turns. */
async function timeGets(...kinds) {
  const times = kinds.map(() => []);
  for (let call = 0; call < WARM_UP + CALLS; call++) {
    for (const [kind, make] of kinds.entries()) {
      const rows = [make(call)];
      times[kind].push(await timed(() => live.get(rows)));
    }
  }
  return times.map((all) => all.slice(WARM_UP));
}

const [gets] = await timeGets(payment);

const added = batchesOf(EVENTS / 50, payment);
const addSeconds = await timed(async () => {
  for (const rows of added) await live.add(rows);
});

const answered = batchesOf(EVENTS / 200, (at) => payment(added.length * BATCH + at));
const answerSeconds = await timed(async () => {
  for (const rows of answered) await live.get(rows, { add: true });
});

// A new entity gets a tenth as many events as the data has, over the last 20 days.
const [busy, quiet, count, now] = [ENTITIES, ENTITIES - 1, EVENTS / 10, answered.at(-1).at(-1).paid_at];
const last = Math.max(END, Date.parse(`${now}Z`)) - 1000;
for (let from = 0; from < count; from += BATCH) {
  const timeOf = (at) => timeText(last - 20 * 86_400_000 * (1 - (from + at) / count));
  await live.add(Array.from({ length: BATCH }, (_, at) => payment(at, { client_id: busy, paid_at: timeOf(at) })));
}
const asking = (client_id) => (call) => payment(call, { client_id, paid_at: timeText(last + 1000 * (1 + call)) });
const [{ count_90d: held }] = await live.get([asking(busy)(0)]);
if (held < count) throw new Error(`The busy entity has only ${held} events`);
const [busyGets, quietGets] = await timeGets(asking(busy), asking(quiet));
await live.close();

console.log(
  JSON.stringify({
    startSeconds,
    medianSeconds: quantile(gets, 0.5),
    p99Seconds: quantile(gets, 0.99),
    perSecond: (added.length * BATCH) / addSeconds,
    answeredPerSecond: (answered.length * BATCH) / answerSeconds,
    busySeconds: quantile(busyGets, 0.5),
    quietSeconds: quantile(quietGets, 0.5),
  }),
);
