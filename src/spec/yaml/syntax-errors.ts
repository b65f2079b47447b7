import { type Document, isAlias, visit, type YAMLError } from 'yaml';
import type { Problem } from '../../diagnostics/problem.js';
import type { SpecText } from '../spec-text.js';
import { findPitfall } from './pitfalls.js';

const MOST_EXAMINED = 100;
const INDENTING_CODES: readonly YAMLError['code'][] = ['BAD_INDENT', 'BLOCK_AS_IMPLICIT_KEY', 'MULTILINE_IMPLICIT_KEY'];
const CLOSERS: Readonly<Record<string, string>> = { '[': ']', '{': '}', '"': '"', "'": "'" };

/** The parser's errors in plain words. After the first, only known pitfalls count: the rest tend to follow from it. */
export function syntaxProblems(document: Document.Parsed, text: SpecText): Problem[] {
  // An unknown tag is only a warning to YAML, which would then drop the `!flag` from `!flag AND x`.
  const errors = [...document.errors, ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  const [first, ...others] = errors.sort((one, other) => one.pos[0] - other.pos[0]).slice(0, MOST_EXAMINED);
  if (first === undefined) return [];
  return [explain(first, document, text), ...others.flatMap(({ pos }) => findPitfall(pos[0], text) ?? [])];
}

function explain({ code, message, pos: [start, end] }: YAMLError, document: Document.Parsed, text: SpecText): Problem {
  if (code === 'BAD_DQ_ESCAPE') {
    const hint = 'Use single quotes, or double the backslash.';
    return text.syntaxProblem({ start, end }, 'A backslash in double quotes starts an escape.', hint);
  }
  const known = findPitfall(start, text) ?? findUnclosed(start, document, text);
  if (known) return known;
  if (INDENTING_CODES.includes(code)) {
    // A line that is indented too far continues the value above it, which is where the parser points.
    const runOn = document.errors.find((error) => error.code === 'MULTILINE_IMPLICIT_KEY' && error.pos[0] === start);
    const at = runOn && code === 'BLOCK_AS_IMPLICIT_KEY' ? runOn.pos[1] : start;
    const hint = 'Write each entry as `key: value`, and indent the entries of one map alike.';
    return text.syntaxProblem({ start: at, end: at }, 'This line does not line up with the keys around it.', hint);
  }
  return text.syntaxProblem(
    { start, end },
    `This is not valid YAML: ${message.charAt(0).toLowerCase()}${message.slice(1, 100)}.`,
    'Check the indenting, and put quotes around a value that holds `: `, `,`, `#` or brackets.',
  );
}

/** The parser notices an open bracket or quote only lines later. This finds the innermost one before `limit`. */
function findUnclosed(limit: number, document: Document.Parsed, text: SpecText): Problem | undefined {
  let problem: Problem | undefined;
  visit(document, {
    Node(_, node) {
      const [start = 0, end = 0] = node.range ?? [];
      const opener = text.content.charAt(start);
      const closer = CLOSERS[opener];
      const isBlock = !isAlias(node) && 'items' in node && !node.flow;
      if (closer === undefined || isBlock || start > limit) return;
      if (
        text.content
          .slice(start + 1, end)
          .trimEnd()
          .endsWith(closer)
      )
        return;
      const hint = `End the value with \`${closer}\`, and indent any lines that continue it.`;
      problem = text.syntaxProblem({ start, end: start }, `This \`${opener}\` is never closed.`, hint);
    },
  });
  return problem;
}
