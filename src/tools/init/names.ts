/** The lower-case words of a name, however they are joined: `CustomerID` and `customer id` give the same two. */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{M}\d]+/gu) ?? [];
}

function hasWord(words: string): (name: string) => boolean {
  const wanted = new Set(words.split(/\s+/));
  return (name) => wordsOf(name).some((word) => wanted.has(word));
}

const SUBJECTS =
  'customer|cust|client|user|account|acct|member|subscriber|patient|player|visitor|buyer|person|student|employee|' +
  'driver|rider|device|sensor|machine|vehicle|card|household|entity';
const KEY_ENDINGS = 'id|uid|uuid|guid|key|no|nr|num|number|code|ref';
const SUBJECT = new RegExp(`(^| )(${SUBJECTS})( ?(${KEY_ENDINGS}|name|email))?$`);
const KEY = new RegExp(`(^| )(${KEY_ENDINGS})$|^id `);

/** `customer` or `customer_id`, but not `customer_age`. */
export const looksLikeSubject = (name: string): boolean => SUBJECT.test(wordsOf(name).join(' '));
export const looksLikeKey = (name: string): boolean => KEY.test(wordsOf(name).join(' '));
export const looksLikeEvent = hasWord(
  'transaction tx txn order invoice event session receipt payment line row request',
);
export const looksLikeTime = hasWord('time timestamp ts date datetime dt day at when epoch created occurred');
export const looksLikeOtherTime = hasWord(
  'birth dob born updated modified loaded ingested signup registered joined expiry expires due end ended deleted',
);
/** `day` or `calendar_date`, but not `signup_date`. */
export const looksLikeCalendar = (name: string): boolean =>
  /^((cal|calendar|full) )?(date|day|dt|ds|datum)$/.test(wordsOf(name).join(' '));
/** When a version of a row begins. */
export const looksLikeStart = hasWord('from start since effective changed updated date day time timestamp ts at');
export const looksLikeChange = hasWord('from start since effective changed updated modified');
/** A date that is a fact about the row's subject, and says nothing of when the row's values came to hold. */
export const looksLikeOrigin = hasWord(
  'birth birthday birthdate dob born signup registered registration joined opened founded launch launched release released',
);
export const looksLikeEnd = hasWord('to until end ended expiry expires');
export const looksLikeMoney = hasWord('amount amt value total revenue sales spend cost sum paid');
export const looksLikeQuantity = hasWord('quantity qty units');
export const looksLikePrice = hasWord('price');
/** Numbers that it makes no sense to add up. */
export const looksLikeLevel = hasWord('price rate ratio score rating temperature temp percent pct balance speed level');
export const looksLikeLabel = hasWord(
  'year month day week weekday hour zip postcode phone lat latitude lon lng longitude index age label target',
);
