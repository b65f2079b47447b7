export type DateOrder = 'day first' | 'month first' | 'year first';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
const CLOCK =
  /(?<![\d+])\d{1,2}:\d\d(:\d\d)?(?:([.,])(\d{1,9}))?(?:( ?)([ap]m))?(?:( ?(?:UTC|GMT)?)([+-]\d\d(?::?\d\d)?))?/i;
const COMPACT = /^(?:19|2[01])\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:([T ]?)((?:[0-5]\d){1,3})(Z?))?$/;
const FIELDS: Readonly<Record<DateOrder, readonly string[]>> = {
  'day first': ['%d', '%m', '%Y'],
  'month first': ['%m', '%d', '%Y'],
  'year first': ['%Y', '%m', '%d'],
};

/** The strptime format in which `value` is written, taking `order` where its shape leaves that open. */
export function formatOf(value: string, order: DateOrder): string | undefined {
  const [compact, separator = '', clock = '', zone = ''] = COMPACT.exec(value) ?? [];
  if (compact) return `%Y%m%d${separator}${'%H%M%S'.slice(0, clock.length)}${zone}`;
  if (value.length > 60 || value.includes('%')) return undefined;
  const worded = value.replace(/(?<![a-z])[a-z]{3,}/gi, nameFormat).replace(CLOCK, clockFormat);
  const fields = dateFields(worded, order);
  const format = fields && worded.replace(/\d+/g, () => fields.shift() ?? '');
  return format && /^(%[a-z]|[ ,./:T-]|at|st|nd|rd|th|Z|UTC|GMT)+$/i.test(format) ? format : undefined;
}

function nameFormat(word: string): string {
  const lower = word.toLowerCase();
  if (lower === 'sept') return `%b${word.slice(3)}`;
  const among = (names: readonly string[], short: string): string | undefined => {
    if (names.some((name) => name.slice(0, 3) === lower)) return short;
    return names.includes(lower) ? short.toUpperCase() : undefined;
  };
  return among(MONTHS, '%b') ?? among(WEEKDAYS, '%a') ?? word;
}

function clockFormat(_: string, ...parts: (string | undefined)[]): string {
  const [seconds, point, fraction, beforeHalf, half, beforeOffset, offset] = parts;
  return [
    half ? '%I:%M' : '%H:%M',
    seconds ? ':%S' : '',
    fraction ? `${point}${fraction.length > 6 ? '%n' : '%f'}` : '',
    half ? `${beforeHalf}%p` : '',
    offset ? `${beforeOffset}%z` : '',
  ].join('');
}

/** What each run of digits means, in a text whose clock and names are already formats. */
function dateFields(worded: string, order: DateOrder): string[] | undefined {
  const runs: readonly string[] = worded.match(/\d+/g) ?? [];
  const startsWithYear = runs[0]?.length === 4;
  const all = FIELDS[startsWithYear ? 'year first' : order];
  const named = /%b/i.test(worded);
  const fields = named ? (startsWithYear ? ['%Y', '%d'] : ['%d', '%Y']) : all;
  if (runs.length !== fields.length || !(named || /\d([-/]|\. ?)\d+\1\d/.test(worded))) return undefined;
  const fit = runs.map((run, at) => {
    const field = fields[at];
    if (field === '%Y') return run.length === 4 ? field : run.length === 2 ? '%y' : undefined;
    return run.length <= 2 && Number(run) >= 1 && Number(run) <= (field === '%m' ? 12 : 31) ? field : undefined;
  });
  return fit.every((field) => field !== undefined) ? fit : undefined;
}
