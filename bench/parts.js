// The benchmark in the order that it runs: the most important first, so that a run that is cut short is still of use.
import {
  AGGREGATES,
  BACKFILL,
  COMPILING,
  CONTESTS,
  LARGE,
  LIVE,
  LOOKUPS,
  MAIN,
  SIZES,
  SMALL,
  SPARK_DENSE,
  SPARK_SPARSE,
  START_UP,
  STRATEGIES,
} from './works.js';

export const PEERS = ['polars', 'pandas', 'temporian'];

/** A run is stopped after `timeout` seconds. One that takes less than `repeatUnder` seconds is repeated. */
const part = (name, works, sides, timeout, repeatUnder = 4) => ({ name, works, sides, timeout, repeatUnder });

export const PARTS = [
  part('baselines', MAIN, ['sql'], 300),
  part('works', MAIN, ['windrow', 'sorted', 'polars'], 300, 30),
  part('aggregates', AGGREGATES, ['aggregate'], 45),
  part('lookups', LOOKUPS, ['sql', 'windrow'], 60, 20),
  part('live', [LIVE], ['library', 'http', 'http-state', 'feast', 'river'], 120),
  part('compiler', COMPILING, ['compile', 'print-sql'], 30),
  part('start', [START_UP], ['bare', 'example'], 30),
  part('growth', SIZES, ['windrow'], 60),
  part('large', LARGE, ['windrow'], 300),
  part('spark', [SPARK_DENSE, SPARK_SPARSE], ['spark', 'pyspark'], 300),
  part('peers', MAIN, ['temporian', 'pandas'], 20),
  part('small', [SMALL], ['sql', 'windrow', ...PEERS, 'featuretools'], 60),
  part('backfill', [BACKFILL], ['year', 'day'], 300),
  part('plans', MAIN, ['plain', 'statistics'], 30),
  part('strategies', CONTESTS, STRATEGIES, 15, 2),
];

/** The measurements to make. `only` names parts or works, and `sides` sides; without them, all. */
export function select({ only, sides }) {
  return PARTS.flatMap((part) =>
    part.works
      .filter((work) => !only || only.includes(part.name) || only.includes(work.name))
      .flatMap((work) => part.sides.map((side) => ({ part, work, side })))
      .filter(({ work, side }) => (!sides || sides.includes(side)) && !work.beyond?.includes(side)),
  );
}
