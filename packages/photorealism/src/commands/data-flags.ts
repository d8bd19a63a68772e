/** Flags that several of the steps before training share. */
import {
  type BackendFlags,
  type Command,
  type JsonFlag,
  Option,
  positiveNumber,
  wholeNumber,
  withBackendFlags,
  withJsonFlag,
} from '@limpid/core/command-kit';

import type { CropOptions, FeatureChoice, SearchOptions } from '../matching/index.js';

export interface OutputFlags extends JsonFlag {
  readonly output: string;
  readonly overwrite?: boolean;
}

export interface FeatureFlags extends FeatureChoice, BackendFlags {}

export interface FilterFlags {
  readonly maxDistance: number;
}

export type PrepareFlags = OutputFlags & FeatureFlags & CropOptions & SearchOptions & FilterFlags;

export function withOutputFlags(
  command: Command,
  value: string,
  description: string,
  overwriting = 'replace outputs that exist',
): Command {
  return withJsonFlag(
    command
      .requiredOption(`-o, --output <${value}>`, description)
      .option('--overwrite', overwriting),
  );
}

export function withFeatureFlags(command: Command): Command {
  const features = new Option(
    '--features <name>',
    'the network to look through; filter-bank needs no weights',
  );
  command
    .addOption(features.choices(['vgg16', 'filter-bank']).default('vgg16'))
    .option('--vgg16 <file>', "torchvision's weights (default: downloaded)");
  return withBackendFlags(command);
}

export function withSeedFlag(command: Command): Command {
  return command.option('--seed <number>', 'for the random choices', wholeNumber(0), 0);
}

export function withCropFlags(command: Command): Command {
  return withSeedFlag(
    command
      .option('--crops <count>', 'from each picture', wholeNumber(1), 15)
      .option('--crop-size <pixels>', 'the side of a crop', wholeNumber(16), 196),
  );
}

export function withSearchFlags(command: Command, k: number): Command {
  const method = new Option('--method <name>', 'auto is exact up to 50,000 crops among 50,000');
  return command
    .option('-k <count>', 'neighbours for each source crop', wholeNumber(1), k)
    .addOption(method.choices(['auto', 'exact', 'approximate']).default('auto'));
}

export function withFilterFlags(command: Command): Command {
  return command.option(
    '--max-distance <number>',
    'keep pairs nearer than this',
    positiveNumber,
    1,
  );
}

export function withExample(command: Command, args: string, notes = ''): Command {
  return command.addHelpText(
    'after',
    `${notes && `\n${notes}\n`}\nExample:\n  limpid photorealism ${command.name()} ${args}`,
  );
}
