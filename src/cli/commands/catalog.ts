import { type Command, Option } from 'commander';
import type { CATALOG_FORMATS } from '../catalog-formats.js';
import { examples, specCommand, type SpecFlags } from '../options.js';
import { print } from '../stdout.js';
import { compileFile } from '../with-spec.js';

interface CatalogFlags extends SpecFlags {
  readonly format: keyof typeof CATALOG_FORMATS;
}

export function catalogCommand(): Command {
  return specCommand('catalog', 'List the features, with their windows, types and descriptions')
    .addOption(new Option('--format <format>', 'how to print').choices(['table', 'json', 'markdown']).default('table'))
    .addHelpText('after', examples('catalog features.yaml --format markdown > FEATURES.md'))
    .action(async (file: string, flags: CatalogFlags) => {
      const { features } = await compileFile(file, flags, 'list');
      const { CATALOG_FORMATS } = await import('../catalog-formats.js');
      await print(CATALOG_FORMATS[flags.format](features));
    });
}
