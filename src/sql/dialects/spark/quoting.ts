/** What Spark reserves in its strictest mode, and the words that it would take for a keyword or a niladic function. */
const KEYWORDS = new Set(
  `all and anti any as authorization both call case cast check collate collation column constraint create cross
  current_date current_schema current_time current_timestamp current_user distinct div else end escape except execute
  false fetch filter for foreign from full grant group having in inner intersect interval into is join lateral leading
  left limit minus natural not null offset on only or order outer overlaps primary recursive references right select semi
  session_user some sql table then time to trailing true union unique unknown user using values when where window
  with within`.split(/\s+/),
);

const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\\\',
  "'": "\\'",
  '\n': '\\n',
  '\r': '\\r',
  '\0': '\\u0000',
  // Spark replaces `${name}` with a setting before it parses a statement.
  '${': '$\\{',
};

export function quoteName(name: string): string {
  const plain = /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name.toLowerCase());
  // A name takes no escapes. Spark replaces `${_}`, which is no setting, with nothing, and does not look again.
  return plain ? name : `\`${name.replaceAll('`', '``').split('${').join('$${_}{')}\``;
}

export function quoteText(text: string): string {
  return `'${text.replace(/[\\'\n\r\0]|\$\{/g, (piece) => ESCAPES[piece] ?? piece)}'`;
}
