import { featureZoo } from '../backbones/zoo.js';
import { Command, type CommandFactory, type JsonFlag, withJsonFlag } from '../command-kit/index.js';

export const modelsCommand: CommandFactory = ({ tasks }) =>
  withJsonFlag(new Command('models'))
    .description('list the pretrained models that --model, losses and metrics know by name')
    .option('--download <name...>', 'fetch models into the cache now, and print their paths')
    .addHelpText(
      'after',
      `
Environment:
  LIMPID_CACHE    the folder for downloads
  LIMPID_MIRROR   an address that serves the files in place of their publishers
  LIMPID_OFFLINE  1 to fail where a download would start`,
    )
    .action(async (flags: JsonFlag & { download?: string[] }) => {
      const { downloadModels, listModels } = await import('./models-run.js');
      const zoo = [...tasks.flatMap((task) => task.zoo), ...featureZoo];
      await (flags.download ? downloadModels(flags.download, zoo, flags) : listModels(zoo, flags));
    });
