import { z } from 'zod';
import { specSchema } from '../spec/schema.js';

/** The JSON Schema of a spec, in the draft that editors know best. */
export function jsonSchemaText(): string {
  // `--source` or the feature sets may supply the source.
  const schema = z.toJSONSchema(specSchema.partial({ source: true }), {
    target: 'draft-7',
    io: 'input',
    reused: 'ref',
  });
  return `${JSON.stringify({ title: 'Windrow spec', ...schema }, null, 2)}\n`;
}
