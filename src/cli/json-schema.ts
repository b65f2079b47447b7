import { z } from 'zod';
import { specSchema } from '../spec/schema.js';

/** The JSON Schema of a spec, in the draft that editors know best. */
export function jsonSchemaText(): string {
  const withLink = specSchema.extend({ $schema: z.string().optional().describe('Where editors find this schema.') });
  const schema = z.toJSONSchema(withLink, { target: 'draft-7', io: 'input', reused: 'ref' });
  return `${JSON.stringify({ title: 'Windrow spec', ...schema }, null, 2)}\n`;
}
