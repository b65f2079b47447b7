// The tables of live features.
import { LIVE } from '../works.js';
import { count, memoryOf, rounded, seconds, timeOf, times } from './format.js';
import { table } from './markdown.js';

const milliseconds = (value) => `${rounded(value * 1000)} ms`;
const rate = (value) => count(Number(value.toPrecision(3)));

/** One figure of a side, or why it has none. */
function figure(result, name, format) {
  return result?.status === 'ok' ? format(result[name]) : timeOf(result);
}

export function live(results) {
  const { library, feast, river } = results(LIVE);
  const row = (title, other, [ours, theirs = ours], format) => {
    const both = library?.status === 'ok' && other?.status === 'ok';
    const ratio = both ? times(library[ours] / other[theirs]) : '';
    return [...title, figure(library, ours, format), figure(other, theirs, format), ratio];
  };
  const rows = [
    row(['`get` of one row, median', 'Feast'], feast, ['medianSeconds'], milliseconds),
    row(['`get` of one row, 99th percentile', 'Feast'], feast, ['p99Seconds'], milliseconds),
    row(
      ['`get` with 1M events in the window', 'a quiet entity'],
      library,
      ['busySeconds', 'quietSeconds'],
      milliseconds,
    ),
    row(['`add`, events a second', 'river'], river, ['perSecond'], rate),
    row(['`get` with `add`, events a second', 'river'], river, ['answeredPerSecond', 'perSecond'], rate),
  ];
  return table(['In the library', 'Beside', 'Windrow', 'The other', 'Windrow ÷ the other'], rows, 2);
}

export function serving(results) {
  const rows = Object.entries({ http: 'without', 'http-state': 'with' }).flatMap(([side, state]) => {
    const result = results(LIVE)[side];
    return [1, 32].map((clients) => [
      state,
      String(clients),
      figure(result, `median${clients}`, milliseconds),
      figure(result, `p99${clients}`, milliseconds),
      figure(result, `perSecond${clients}`, rate),
      ...(clients === 1 ? [figure(result, 'startSeconds', seconds), memoryOf(result)] : ['', '']),
    ]);
  });
  const figures = ['Median', '99th percentile', 'Requests a second', 'Time to start', 'Peak memory'];
  return table(['`--state`', 'Clients', ...figures], rows, 2);
}
