// The benchmark in the order that it runs: the most important first, so that a run that is cut short is still of use.
import { BACKFILL, COMPILING, COSTS, LARGE, MAIN, SIZES, SMALL, SPARK_DENSE, SPARK_SPARSE } from './works.js';

export const PEERS = ['polars', 'pandas', 'temporian'];
const ON_SPARK = ['spark', 'pyspark', 'spark-plain'];

/** A run is stopped after `timeout` seconds. One that takes less than `repeatUnder` seconds is repeated. */
const part = (name, works, sides, timeout, repeatUnder = 4) => ({ name, works, sides, timeout, repeatUnder });

export const PARTS = [
  part('baselines', MAIN, ['sql', 'windrow'], 300, 12),
  part('compiler', COMPILING, ['compile', 'print-sql'], 30),
  part('statistics', MAIN, ['statistics'], 30),
  part('peers', MAIN, PEERS, 45),
  part('growth', SIZES, ['windrow'], 60),
  part('large', [LARGE], ['windrow'], 300),
  part('plans', MAIN, ['plain'], 30),
  part('backfill', [BACKFILL], ['year', 'day'], 300),
  part('spark', [SPARK_DENSE], ON_SPARK, 100),
  part('aggregates', COSTS, ['windrow'], 45),
  part('small', [SMALL], ['sql', 'windrow', ...PEERS, 'featuretools'], 60),
  part('sorting', MAIN, ['sorted'], 60, 2),
  part('spark', [SPARK_SPARSE], ON_SPARK, 100),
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
