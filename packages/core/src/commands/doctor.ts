import { Command, type CommandFactory, type JsonFlag, withJsonFlag } from '../command-kit/index.js';

export const doctorCommand: CommandFactory = () =>
  withJsonFlag(new Command('doctor'))
    .description('check which backends and image formats work on this machine')
    .action(async (flags: JsonFlag) => {
      const { runDoctor } = await import('./doctor-run.js');
      await runDoctor(flags);
    });
