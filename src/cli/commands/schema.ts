import { Command } from 'commander';
import { examples } from '../options.js';
import { print } from '../stdout.js';

export function schemaCommand(): Command {
  return new Command('schema')
    .description('Print the JSON Schema of a spec, for completion in editors')
    .addHelpText('after', examples('schema > windrow.schema.json'))
    .action(async () => {
      const { jsonSchemaText } = await import('../json-schema.js');
      await print(jsonSchemaText());
    });
}
