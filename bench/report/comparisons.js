// The tables that set Windrow beside other ways to do the same work. Each takes the results by work and side.
import { PEERS } from '../parts.js';
import { CONTESTS, HEADLINE, LOOKUPS, MAIN, SMALL, SPARK_DENSE, SPARK_SPARSE } from '../works.js';
import { memoryOf, percent, ratioOf, seconds, SIDE_TITLES, sizeOf, timeOf } from './format.js';
import { table } from './markdown.js';

const titlesOf = (sides) => sides.map((side) => SIDE_TITLES[side]);

export function headline(results) {
  const sides = ['windrow', 'sql', 'polars'];
  const rows = HEADLINE.map((work) => [work.title, sizeOf(work), ...across(results, sides, timeOf)(work)]);
  return table(['Work', 'Size', 'Windrow', 'Hand-written SQL', 'Polars'], rows, 2);
}

export function baselines(results) {
  const rows = MAIN.map((work) => {
    const { sql, windrow } = results(work);
    return [work.title, sizeOf(work), work.baseline, timeOf(sql), timeOf(windrow), ratioOf(sql, windrow)];
  });
  return table(['Work', 'Size', 'Baseline', 'SQL', 'Windrow', 'Speed-up'], rows, 3);
}

export function lookups(results) {
  const rows = LOOKUPS.map((work) => {
    const { sql, windrow } = results(work);
    return [work.title, work.baseline, timeOf(sql), timeOf(windrow), ratioOf(windrow, sql)];
  });
  return table(['Lookup', 'Baseline', 'SQL', 'Windrow', 'Cost against SQL'], rows, 2);
}

/** A peer that was stopped counts with its time-out, which gives a lower bound. */
function fastestPeer(sides) {
  const timed = PEERS.map((peer) => sides[peer]).filter((result) => result?.seconds);
  return timed.toSorted((a, b) => a.seconds - b.seconds)[0];
}

function across(results, sides, show) {
  const cell = (work, side) =>
    work.beyond?.includes(side) && results(work).windrow ? 'cannot' : show(results(work)[side]);
  return (work) => sides.map((side) => cell(work, side));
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
    const sorting = [timeOf(sorted), ratioOf(sorted, windrow)];
    return [work.title, ...sorting, timeOf(plain), ratioOf(plain, windrow), statisticsShare(results(work))];
  });
  return table(
    ['Work', 'Sorted', 'Against `--no-sort`', '`plain`', 'Speed-up of `auto`', 'Statistics in `auto`'],
    rows,
  );
}

export function strategies(results) {
  const rows = CONTESTS.filter((work) => results(work)[work.reference]).map((work) => {
    const { reference: winner, rivals, title } = work;
    const times = results(work);
    const [rival] = rivals.filter((one) => times[one]?.seconds).sort((a, b) => times[a].seconds - times[b].seconds);
    const best = [rival ? `\`${rival}\`` : '', timeOf(times[winner]), timeOf(times[rival])];
    return [`\`${winner}\``, title, sizeOf(work), ...best, ratioOf(times[rival], times[winner])];
  });
  return table(['Strategy', 'Work', 'Size', 'Best rival', 'Time', "Rival's time", 'Speed-up'], rows, 4);
}

export function spark(results) {
  const rows = [SPARK_DENSE, SPARK_SPARSE].map((work) => {
    const { spark: windrow, pyspark } = results(work);
    return [work.title, sizeOf(work), timeOf(pyspark), timeOf(windrow), ratioOf(pyspark, windrow)];
  });
  return table(['Work', 'Size', 'PySpark', 'Windrow', 'Speed-up'], rows, 2);
}
