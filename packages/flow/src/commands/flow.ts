import {
  Command,
  type CommandFactory,
  positiveNumber,
  type TaskFlags,
  type VideoFlags,
  wholeNumber,
  withTaskFlags,
  withVideoFlags,
} from '@limpid/core/command-kit';

export interface FlowFlags extends TaskFlags, VideoFlags {
  readonly output?: string;
  readonly format?: string;
  readonly iters?: number;
  readonly gt?: string;
  readonly maxFlow?: number;
  readonly extras?: boolean;
}

export const flowCommand: CommandFactory = ({ tasks }) =>
  withTaskFlags(withVideoFlags(pairCommand())).action(
    async (first: string, second: string | undefined, flags: FlowFlags) => {
      const { estimateFiles } = await import('./flow-files.js');
      await estimateFiles(first, second, flags, tasks);
    },
  );

function pairCommand(): Command {
  return new Command('flow')
    .description('find the motion between frames')
    .argument('<first>', 'the first frame, a video, or a folder or quoted glob of frames')
    .argument('[second]', 'the second frame')
    .option('-o, --output <path>', 'a .flo, a .pfm, a picture such as .png, a video or a folder')
    .option(
      '--format <name>',
      "flo, pfm, kitti (vectors in a .png) or an image format (default: the output's, or flo)",
    )
    .option(
      '--iters <count>',
      "refinements by an iterative network (default: the model's own)",
      wholeNumber(1),
    )
    .option('--gt <file>', 'score the flow against a .flo, a .pfm or a KITTI .png')
    .option(
      '--max-flow <pixels>',
      "the speed that gets full colour (default: each picture's fastest)",
      positiveNumber,
    )
    .option('--extras', 'also write the backward flow and occlusion that IRR-PWC gives');
}
