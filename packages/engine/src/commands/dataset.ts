import {
  Command,
  type CommandContext,
  type CommandFactory,
  Option,
  wholeNumber,
  withJsonFlag,
  withTimeRangeFlags,
} from '@limpid/core/command-kit';

import type { BrowseFlags } from './dataset/browse.js';
import type { CheckFlags } from './dataset/check.js';
import type { CreateLmdbFlags } from './dataset/create-lmdb.js';
import type { DownscaleFlags } from './dataset/downscale.js';
import type { ExtractFramesFlags } from './dataset/extract-frames.js';
import type { SubimageFlags } from './dataset/extract-subimages.js';
import type { TfRecordFlags } from './dataset/extract-tfrecords.js';
import type { MetaInfoFlags } from './dataset/meta-info.js';
import type { RegroupFlags } from './dataset/regroup.js';

const REDS_TRAINING_CLIPS = 240;
const MOST_BROWSED = 256;

export const datasetCommand: CommandFactory = (context) =>
  new Command('dataset')
    .description('prepare, check and look at training data')
    .addCommand(downscaleCommand())
    .addCommand(extractSubimagesCommand())
    .addCommand(extractFramesCommand())
    .addCommand(regroupCommand())
    .addCommand(createLmdbCommand())
    .addCommand(extractTfRecordsCommand())
    .addCommand(metaInfoCommand())
    .addCommand(listCommand())
    .addCommand(checkCommand(context))
    .addCommand(browseCommand(context));

function onImages(name: string, description: string): Command {
  return withJsonFlag(new Command(name))
    .description(description)
    .argument('<images>', 'a folder with its subfolders, an LMDB or an s3:// prefix');
}

function downscaleCommand(): Command {
  return onImages('downscale', "make low-resolution inputs with MATLAB's bicubic filter")
    .requiredOption('-o, --output <folder>', 'where the small images go')
    .requiredOption('--scale <factor>', 'how many times smaller', wholeNumber(2))
    .option('--gt <folder>', 'also save the originals, trimmed to a multiple of the scale')
    .option('--overwrite', 'replace outputs that exist')
    .action(async (images: string, flags: DownscaleFlags) => {
      const { downscale } = await import('./dataset/downscale.js');
      await downscale(images, flags);
    });
}

function extractSubimagesCommand(): Command {
  return onImages('extract-subimages', 'cut large images into overlapping squares')
    .requiredOption('-o, --output <folder>', 'where the squares go')
    .option('--crop-size <pixels>', "a square's side", wholeNumber(1), 480)
    .option('--step <pixels>', 'from one square to the next (default: half a side)', wholeNumber(1))
    .option('--thresh-size <pixels>', 'the widest margin left uncovered', wholeNumber(0), 0)
    .option('--overwrite', 'replace outputs that exist')
    .action(async (images: string, flags: SubimageFlags) => {
      const { extractSubimages } = await import('./dataset/extract-subimages.js');
      await extractSubimages(images, flags);
    });
}

function regroupCommand(): Command {
  return withJsonFlag(new Command('regroup'))
    .description("copy REDS's validation clips in after its training clips, as the recipes expect")
    .argument('<folder>', 'the one that holds train_* and val_*, or with -o the clips to copy')
    .option('-o, --output <folder>', 'the training clips to add them to')
    .option('--offset <number>', "added to each clip's number", wholeNumber(0), REDS_TRAINING_CLIPS)
    .option('--overwrite', 'replace frames that exist and differ')
    .action(async (folder: string, flags: RegroupFlags) => {
      const { regroup } = await import('./dataset/regroup.js');
      await regroup(folder, flags);
    });
}

function extractFramesCommand(): Command {
  return withTimeRangeFlags(withJsonFlag(new Command('extract-frames')))
    .description('save the frames of videos as numbered images')
    .argument('<videos>', 'a video file, or a folder or quoted glob of them')
    .requiredOption('-o, --output <folder>', 'where the frames go, or a folder for each video')
    .option('--format <name>', 'of the frames', 'png')
    .option('--quality <1-100>', 'of jpeg, webp or avif frames', wholeNumber(1, 100))
    .option('--overwrite', 'replace frames that exist')
    .action(async (videos: string, flags: ExtractFramesFlags) => {
      const { extractFrames } = await import('./dataset/extract-frames.js');
      await extractFrames(videos, flags);
    });
}

function createLmdbCommand(): Command {
  return onImages('create-lmdb', 'pack images into an LMDB, keyed by relative path')
    .requiredOption('-o, --output <name.lmdb>', 'the database to make')
    .addOption(
      new Option('--layout <name>', 'basicsr stores PNG files, and edvr bare pixels')
        .choices(['basicsr', 'edvr'])
        .default('basicsr'),
    )
    .option('--python', "write the data format that Python's lmdb opens as well")
    .option('--overwrite', 'replace a database that exists')
    .action(async (images: string, flags: CreateLmdbFlags) => {
      const { packLmdb } = await import('./dataset/create-lmdb.js');
      await packLmdb(images, flags);
    });
}

function extractTfRecordsCommand(): Command {
  return withJsonFlag(new Command('extract-tfrecords'))
    .description("take the images out of FFHQ's .tfrecords files, into a folder or an LMDB")
    .argument('<files...>', 'read in this order, with the images numbered through')
    .requiredOption('-o, --output <folder|name.lmdb>', 'where the images go')
    .option('--python', "write the data format that Python's lmdb opens as well")
    .option('--overwrite', 'replace outputs that exist')
    .action(async (files: string[], flags: TfRecordFlags) => {
      const { extractTfRecords } = await import('./dataset/extract-tfrecords.js');
      await extractTfRecords(files, flags);
    });
}

function metaInfoCommand(): Command {
  return onImages('meta-info', "list images with their shapes, as BasicSR's meta_info_file does")
    .option('-o, --output <file>', 'the list to write (default: standard output)')
    .option('--overwrite', 'replace a list that exists')
    .action(async (images: string, flags: MetaInfoFlags) => {
      const { writeMetaInfo } = await import('./dataset/meta-info.js');
      await writeMetaInfo(images, flags);
    });
}

function listCommand(): Command {
  return onImages('list', "print an LMDB's keys or a folder's images, one a line").action(
    async (images: string, flags: { json?: boolean }) => {
      const { list } = await import('./dataset/list.js');
      await list(images, flags);
    },
  );
}

function splitOption(): Option {
  return new Option('--split <name>', "which of a config's loaders (default: train)").choices([
    'train',
    'val',
    'test',
  ]);
}

function checkCommand({ tasks }: CommandContext): Command {
  return withJsonFlag(new Command('check'))
    .description("decode every image and check pairs, or load every sample of a config's dataset")
    .argument('<source>', 'a folder with its subfolders, an LMDB, an s3:// prefix or a config')
    .option('--lq <images>', 'the inputs that these images are the ground truth of')
    .option('--scale <factor>', "the pairs' scale (default: that of most pairs)", wholeNumber(1))
    .option('--filename-tmpl <template>', 'how the inputs are named, such as "{}x4"')
    .addOption(splitOption())
    .option('--cfg-options <key=value...>', 'override values in the config')
    .action(async (source: string, flags: CheckFlags) => {
      const { check } = await import('./dataset/check.js');
      await check(source, tasks, flags);
    });
}

function browseCommand({ tasks }: CommandContext): Command {
  return withJsonFlag(new Command('browse'))
    .description("draw samples as they leave a config's pipeline, one a row")
    .argument('<config>', 'a training config')
    .requiredOption('-o, --output <image>', 'the picture to write')
    .addOption(splitOption())
    .option('--count <samples>', 'how many to draw', wholeNumber(1, MOST_BROWSED), 8)
    .option('--seed <number>', "in place of the config's randomness.seed", wholeNumber(0))
    .option('--cfg-options <key=value...>', 'override values in the config')
    .option('--overwrite', 'replace a picture that exists')
    .action(async (config: string, flags: BrowseFlags) => {
      const { browse } = await import('./dataset/browse.js');
      await browse(config, tasks, flags);
    });
}
