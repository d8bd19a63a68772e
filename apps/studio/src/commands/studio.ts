import {
  type BackendFlags,
  Command,
  type CommandFactory,
  wholeNumber,
  withBackendFlags,
} from '@limpid/core/command-kit';
import { type ServerFlags, serveUntilInterrupted, withServerFlags } from '@limpid/web/command';

import { DEFAULT_LIMITS, MEGABYTE } from '../server/limits.js';

const DEFAULT_PORT = 4700;

const EXAMPLES = `
Examples:
  limpid studio
  limpid studio --runs experiments/ --models checkpoints/
  limpid studio --port 0 --json --max-queue 100`;

interface StudioFlags extends ServerFlags, BackendFlags {
  readonly runs?: string;
  readonly models?: string;
  readonly maxUpload: number;
  readonly maxStore: number;
  readonly maxQueue: number;
}

export const studioCommand: CommandFactory = () =>
  withBackendFlags(withServerFlags(new Command('studio'), DEFAULT_PORT))
    .description('try every task and watch training, in a browser or over HTTP')
    .option('--runs <folder>', 'where to look for work dirs (default: work_dirs)')
    .option('--models <folder>', 'weights files to offer beside the bundled and zoo models')
    .option(
      '--max-upload <megabytes>',
      'the largest upload',
      wholeNumber(1),
      DEFAULT_LIMITS.uploadBytes / MEGABYTE,
    )
    .option(
      '--max-store <megabytes>',
      'the disk space for uploads and results',
      wholeNumber(1),
      DEFAULT_LIMITS.storeBytes / MEGABYTE,
    )
    .option(
      '--max-queue <jobs>',
      'how many jobs may wait behind the one that runs',
      wholeNumber(0),
      DEFAULT_LIMITS.waitingJobs,
    )
    .addHelpText('after', EXAMPLES)
    .action(async (flags: StudioFlags) => {
      const { startStudio } = await import('../server/start-studio.js');
      const { port, runs, models, backend, threads } = flags;
      const limits = {
        uploadBytes: flags.maxUpload * MEGABYTE,
        storeBytes: flags.maxStore * MEGABYTE,
        waitingJobs: flags.maxQueue,
      };
      const server = await startStudio({ port, runs, models, backend, threads, limits });
      await serveUntilInterrupted(server, flags);
    });
