import { isMap } from 'yaml';
import { throwAll } from '../diagnostics/throw-all.js';
import { origins } from './origin.js';
import type { Spec } from './schema.js';
import { SpecText } from './spec-text.js';
import { composeDocuments } from './yaml/compose.js';
import { syntaxProblems } from './yaml/syntax-errors.js';
import { toValue } from './yaml/to-value.js';
import { readTree } from './yaml/tree-reader.js';

const OUTLINE =
  'A spec has keys such as `source`, `entity`, `time` and `features`, each followed by a colon and a space.';

/** Reads YAML or JSON. The shape is left to `checkSpec`, which finds the places of its errors through `origins`. */
export function parseSpec(content: string, file: string): Spec {
  const text = new SpecText(content, file);
  const documents = composeDocuments(text);
  const problems = documents.flatMap((document) => syntaxProblems(document, text));
  if (problems.length > 0) throwAll(problems);

  const [first, second] = documents.flatMap(({ contents }) =>
    contents && contents.range[0] < contents.range[1] ? [contents] : [],
  );
  if (!first)
    throwAll([{ code: 'spec_syntax', message: 'The spec is empty.', hint: OUTLINE, location: { path: '', file } }]);
  const spanOf = ({ range: [start, end] }: typeof first): { start: number; end: number } => ({ start, end });
  if (second) {
    const hint = 'Remove the `---` above this line. To chain steps, list them under `steps`.';
    throwAll([text.syntaxProblem(spanOf(second), 'The file holds more than one YAML document.', hint)]);
  }
  if (!isMap(first)) throwAll([text.syntaxProblem(spanOf(first), 'The file does not hold a map of keys.', OUTLINE)]);

  const { root, misreadings } = readTree(first, text);
  const spec = toValue(root, text) as Spec;
  origins.set(spec, { text, root, problems: misreadings });
  return spec;
}
