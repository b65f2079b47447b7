import { isNumeric } from '../../expression/data-type.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { LookupDraft } from './guess-lookups.js';
import * as names from './names.js';
import { type ColumnProfile, ranked } from './profile.js';

const MOST_NUMBERS = 2;
const MOST_CATEGORIES = 50;

/** A few features that show what a spec can do, from the columns that are neither the entity nor the time. */
export function starterFeatures(columns: readonly ColumnProfile[]): Map<string, string> {
  const features = new Map([
    ['events_{window}', 'count(*)'],
    ['days_since_last', "time_since_last('day')"],
  ]);
  const numbers = ranked(columns, numberScore);
  const [quantity, price] = [names.looksLikeQuantity, names.looksLikePrice].map((is) =>
    numbers.find(({ name }) => is(name)),
  );
  if (quantity && price && quantity !== price) {
    features.set('value_{window}', `sum(${quoteName(quantity.name)} * ${quoteName(price.name)})`);
  }
  const add = (aggregate: string, { name }: ColumnProfile, modifier = ''): void => {
    const prefix = modifier ? modifier.trim().toLowerCase() : aggregate;
    features.set(
      `${[prefix, ...names.wordsOf(name)].join('_')}_{window}`,
      `${aggregate}(${modifier}${quoteName(name)})`,
    );
  };
  for (const one of numbers.slice(0, MOST_NUMBERS)) add(names.looksLikeLevel(one.name) ? 'avg' : 'sum', one);
  const [category] = ranked(columns, categoryScore);
  if (category) add('count', category, 'DISTINCT ');
  return features;
}

/** One feature that shows how to use a lookup: of the entity itself, or over the events. */
export function lookupFeatures(
  { name, table, key, equals, through, time, until }: LookupDraft,
  entity: readonly string[],
): [string, string][] {
  const columns = table.profile.columns.filter((one) => ![key, time, until].includes(one.name));
  const [amount] = ranked(columns, numberScore);
  const texts = columns.filter(({ type }) => type.family === 'text').sort((a, b) => a.distinct - b.distinct);
  const category = texts.find(({ distinct }) => distinct > 1) ?? texts[0];
  const ofEntity = !through && entity.includes(equals);
  const shown = ofEntity ? (category ?? amount) : (amount ?? category);
  if (!shown) return [];
  const [words, value] = [[name, ...names.wordsOf(shown.name)].join('_'), `${name}.${quoteName(shown.name)}`];
  if (ofEntity) return [[words, value]];
  return [
    shown === amount
      ? [`avg_${words}_{window}`, `avg(${value})`]
      : [`distinct_${words}_{window}`, `count(DISTINCT ${value})`],
  ];
}

function numberScore({ name, type, least, greatest }: ColumnProfile): number {
  const isLabel = [names.looksLikeKey, names.looksLikeSubject, names.looksLikeLabel, names.looksLikeTime].some((is) =>
    is(name),
  );
  if (!isNumeric(type) || isLabel || least === greatest) return 0;
  if (names.looksLikeMoney(name)) return 4;
  return names.looksLikeQuantity(name) || names.looksLikePrice(name) ? 3 : type.family === 'integer' ? 1 : 2;
}

/** Text that repeats, such as a product or a category. */
function categoryScore({ name, type, present, distinct }: ColumnProfile): number {
  if (type.family !== 'text' || distinct < 2 || distinct > present / 2 || names.looksLikeSubject(name)) return 0;
  return names.looksLikeKey(name) ? 3 : distinct <= MOST_CATEGORIES ? 2 : 1;
}
