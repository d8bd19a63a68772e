import { Command, type CommandFactory, printNotice } from '@limpid/core/command-kit';
import { type ServerFlags, serveUntilInterrupted, withServerFlags } from '@limpid/web/command';

const DEFAULT_PORT = 4710;

const EXAMPLES = `
Examples:
  limpid annotate patches/
  limpid annotate groups/01_subdir --port 4711`;

export const annotateCommand: CommandFactory = () =>
  withServerFlags(new Command('annotate'), DEFAULT_PORT)
    .description('label enhanced ground truths as positive, similar or negative, in a browser')
    .argument('<folder>', 'sets that "limpid hggt" select-patches, regroup or collect wrote')
    .addHelpText('after', EXAMPLES)
    .action(async (folder: string, flags: ServerFlags) => {
      const { startAnnotator } = await import('../server/start-annotator.js');
      const server = await startAnnotator(folder, { port: flags.port, onNotice: printNotice });
      await serveUntilInterrupted(server, flags);
    });
