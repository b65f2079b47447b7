// The tables that set Windrow beside other ways to do the same work. Each takes the results by work and side.
import { PEERS } from '../parts.js';
import { MAIN, SMALL, SPARK_DENSE, SPARK_SPARSE } from '../works.js';
import { memoryOf, percent, ratioOf, seconds, SIDE_TITLES, sizeOf, timeOf } from './format.js';
import { table } from './markdown.js';

const titlesOf = (sides) => sides.map((side) => SIDE_TITLES[side]);

function verdict({ target }, { sql, windrow }) {
  if (windrow?.status !== 'ok' || !sql?.seconds) return '';
  if (sql.seconds / windrow.seconds >= target) return 'yes';
  return sql.status === 'timeout' ? 'unknown' : '**no**';
}

export function baselines(results) {
  const rows = MAIN.map((work) => {
    const { sql, windrow } = results(work);
    const speedUp = ratioOf(sql, windrow);
    const met = verdict(work, { sql, windrow });
    return [work.title, sizeOf(work), work.baseline, timeOf(sql), timeOf(windrow), speedUp, `${work.target}×`, met];
  });
  return table(['Work', 'Size', 'Baseline', 'SQL', 'Windrow', 'Speed-up', 'Target', 'Met'], rows, 3);
}

/** A peer that was stopped counts with its time-out, which gives a lower bound. */
function fastestPeer(sides) {
  const timed = PEERS.map((peer) => sides[peer]).filter((result) => result?.seconds);
  return timed.toSorted((a, b) => a.seconds - b.seconds)[0];
}

function across(results, sides, show) {
  return (work) => sides.map((side) => (work.beyond?.includes(side) ? 'cannot' : show(results(work)[side])));
}

export function peers(results) {
  const sides = ['windrow', ...PEERS];
  const times = across(results, sides, timeOf);
  const lead = (work) => ratioOf(fastestPeer(results(work)), results(work).windrow);
  const rows = MAIN.map((work) => [work.title, ...times(work), lead(work)]);
  return table(['Work', ...titlesOf(sides), 'Speed-up over the fastest'], rows);
}

export function small(results) {
  const sides = ['sql', 'windrow', ...PEERS, 'featuretools'];
  return table(['Size', ...titlesOf(sides)], [[sizeOf(SMALL), ...across(results, sides, timeOf)(SMALL)]]);
}

export function memory(results) {
  const sides = ['sql', 'windrow', ...PEERS];
  const rows = MAIN.map((work) => [work.title, ...across(results, sides, memoryOf)(work)]);
  return table(['Work', ...titlesOf(sides)], rows);
}

function statisticsShare({ statistics, windrow }) {
  if (statistics?.status !== 'ok') return timeOf(statistics);
  if (statistics.innerSeconds === 0) return 'none read';
  const share = windrow?.status === 'ok' ? `, ${percent(statistics.innerSeconds / windrow.seconds)}` : '';
  return `${seconds(statistics.innerSeconds)}${share}`;
}

export function plans(results) {
  const rows = MAIN.map((work) => {
    const { plain, windrow, sorted } = results(work);
    return [work.title, timeOf(plain), ratioOf(plain, windrow), statisticsShare(results(work)), timeOf(sorted)];
  });
  return table(['Work', '`plain`', 'Speed-up of `auto`', 'Statistics in `auto`', '`auto`, sorted'], rows);
}

export function spark(results) {
  const rows = [SPARK_DENSE, SPARK_SPARSE].map((work) => {
    const { spark: auto, 'spark-plain': plain, pyspark } = results(work);
    return [work.title, sizeOf(work), timeOf(pyspark), timeOf(plain), timeOf(auto), ratioOf(pyspark, auto)];
  });
  return table(['Work', 'Size', 'PySpark', '`plain`', '`auto`', 'Speed-up over PySpark'], rows, 2);
}
