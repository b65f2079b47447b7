import fc from 'fast-check';
import { expect, it } from 'vitest';
import { WindrowError } from '../../src/diagnostics/windrow-error.js';
import { damagedText, FUZZ } from '../spec/fuzz-inputs.js';
import { read } from './reading.js';

const FILES = {
  'e.csv': 'id,ts,x,note\na,2024-05-13 09:30:00,1200.5,"one, two"\nb,2024-05-21 18:05:10,-3,\nc,2024-05-30,7,é\n',
  'e.txt': 'id;ts;x\r\n007;13.05.2024;1.200,5\r\n12;21.05.2024;0,5\r\n',
  'e.jsonl':
    '{"id": 1, "ts": "2024-05-13T09:30:00Z", "x": 1.5, "tags": ["a"]}\n{"id": 2, "ts": 1715592600, "x": null}\n',
};
const PIECES = [...',;\t\n\r"\'\\ .-+:/%#0e{}[]\0\ufeff', 'NA', 'id', 'ts', 'Total', '9'.repeat(40), '1e999', '24:00'];

it.each(Object.entries(FILES))('a damaged %s gives rows, or an error about the data', async (name, content) => {
  const property = fc.asyncProperty(damagedText(fc.constant(content), PIECES), async (text) => {
    const outcome = await read({ [name]: text }).catch((error: unknown) => error);
    if (!(outcome instanceof Error)) return;
    expect(outcome).toBeInstanceOf(WindrowError);
    // Only what inspection finds has a place. A later failure would be DuckDB's, in the middle of a run.
    expect((outcome as WindrowError).problems[0], outcome.message).toMatchObject({ place: { path: ['source'] } });
  });
  await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 50) });
});
