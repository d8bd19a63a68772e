export { Command, InvalidArgumentError, Option } from 'commander';

export { loadWithProgress } from './download-progress.js';
export {
  type BackendFlags,
  type JsonFlag,
  positiveNumber,
  type TaskFlags,
  wholeNumber,
  withBackendFlags,
  withJsonFlag,
  withTaskFlags,
} from './flags.js';
export { type ImageTaskFlags, withImageTaskFlags } from './image-flags.js';
export { interruptSignal } from './interrupt.js';
export { formatDuration, formatTable, printNotice, printResult } from './output.js';
export { type CommandContext, type CommandFactory, type Program, runProgram } from './program.js';
export { ProgressBar } from './progress-bar.js';
export type { TaskPackage } from './task-package.js';
export {
  asArgument,
  type TimeRangeFlags,
  type VideoFlags,
  withTimeRangeFlags,
  withVideoFlags,
} from './video-flags.js';
