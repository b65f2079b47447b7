import { eastAsianWidth } from 'get-east-asian-width';

const PLAIN = /^[ -~]*$/;
const PICTURE = String.raw`(?:\p{Emoji}(?:\uFE0F?\u20E3|\uFE0F)|\p{EBase}\p{EMod}|\p{EPres})`;
const EMOJI = String.raw`\p{RI}{2}|${PICTURE}(?:\u200D${PICTURE})*`;

/** How many columns of a terminal a line takes. */
export function widthOf(text: string): number {
  // Unicode's tables take a while to load, and most text needs none.
  if (PLAIN.test(text)) return text.length;
  const composed = text.replace(/[\u1100-\u11FF]+/g, (hangul) => hangul.normalize());
  const spacing = composed.replace(new RegExp(EMOJI, 'gu'), '  ').replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, '');
  return [...spacing].reduce((width, character) => width + eastAsianWidth(character.codePointAt(0) ?? 0), 0);
}
