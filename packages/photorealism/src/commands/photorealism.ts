import { Command, type CommandFactory } from '@limpid/core/command-kit';

import { checkCommand, fakeGBuffersCommand, sampleCommand, skvdCommand } from './data-commands.js';
import { enhanceCommand } from './enhance.js';
import {
  collectCropsCommand,
  computeWeightsCommand,
  filterCommand,
  findKnnCommand,
  prepareCommand,
  sampleMatchesCommand,
} from './matching-commands.js';

const SUBCOMMANDS: readonly CommandFactory[] = [
  sampleCommand,
  checkCommand,
  fakeGBuffersCommand,
  prepareCommand,
  collectCropsCommand,
  findKnnCommand,
  filterCommand,
  sampleMatchesCommand,
  computeWeightsCommand,
  enhanceCommand,
  skvdCommand,
];

const EXAMPLE = `
Example:
  limpid photorealism sample streets
  limpid photorealism check streets/rendered.txt streets/photos.txt`;

export const photorealismCommand: CommandFactory = (context) =>
  SUBCOMMANDS.reduce(
    (parent, declare) => parent.addCommand(declare(context)),
    new Command('photorealism')
      .description('make rendered frames look like a set of photographs, a step at a time')
      .addHelpText('after', EXAMPLE),
  );
