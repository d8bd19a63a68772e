import { Command, type CommandFactory, wholeNumber, withJsonFlag } from '@limpid/core/command-kit';

import type { ResizeFlags } from './resize-hadobe5k-run.js';

export const resizeHAdobe5kCommand: CommandFactory = () =>
  withJsonFlag(new Command('resize-hadobe5k'))
    .description("shrink iHarmony4's largest subset, as the harmonization recipes expect")
    .argument('<folder>', 'the subset at its original size')
    .requiredOption('-o, --output <folder>', 'where the small copy goes')
    .option('--max-side <pixels>', 'larger images are shrunk to it', wholeNumber(1), 1024)
    .option('--quality <1-100>', 'of the JPEG files that are shrunk', wholeNumber(1, 100), 90)
    .option('--overwrite', 'replace outputs that exist')
    .addHelpText(
      'after',
      `
Example:
  limpid resize-hadobe5k datasets/iHarmony4/HAdobe5kori -o datasets/iHarmony4/HAdobe5k`,
    )
    .action(async (folder: string, flags: ResizeFlags) => {
      const { resizeSubset } = await import('./resize-hadobe5k-run.js');
      await resizeSubset(folder, flags);
    });
