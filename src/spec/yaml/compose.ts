import { Composer, type CST, type Document, Lexer, Parser } from 'yaml';
import type { Problem } from '../../diagnostics/problem.js';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import { tooDeep, tooLarge, SPEC_LIMITS } from '../limits.js';
import type { SpecText } from '../spec-text.js';

/** The file's YAML documents. The parser is fed by hand so that it can be stopped at a limit. */
export function composeDocuments(text: SpecText): Document.Parsed[] {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  const refuse = (problem: Problem): never => {
    throw new WindrowError({ ...problem, location: text.locate({ start: parser.offset, end: parser.offset }) });
  };
  let count = 0;
  for (const lexeme of new Lexer().lex(text.content)) {
    tokens.push(...parser.next(lexeme));
    if (parser.stack.length > SPEC_LIMITS.depth) refuse(tooDeep());
    if (++count > SPEC_LIMITS.tokens) refuse(tooLarge(`${SPEC_LIMITS.tokens.toLocaleString('en-US')} YAML tokens`));
  }
  tokens.push(...parser.end());
  // Merges and repeated keys are dealt with later, where their places are known.
  const composer = new Composer({ schema: 'core', merge: false, uniqueKeys: false, resolveKnownTags: false });
  return [...composer.compose(tokens, true, text.content.length)];
}
