import { reasonOf } from '@limpid/fileio/base';
import {
  type Fraction,
  parseFrameRate,
  parseTime,
  VIDEO_CODECS,
  type VideoCodec,
} from '@limpid/fileio/video/settings';
import { type Command, InvalidArgumentError, Option } from 'commander';

import { wholeNumber } from './flags.js';

export interface TimeRangeFlags {
  readonly start?: number;
  readonly end?: number;
}

export interface VideoFlags extends TimeRangeFlags {
  readonly fps?: Fraction;
  readonly codec?: VideoCodec;
  readonly quality?: number;
}

export function withTimeRangeFlags(command: Command): Command {
  return command
    .option('--start <time>', 'where to start, as 90, 1:30.5 or 1:02:03', asArgument(parseTime))
    .option('--end <time>', 'where to stop', asArgument(parseTime));
}

/** Adds the flags of a command that reads a video and writes one. */
export function withVideoFlags(command: Command): Command {
  return withTimeRangeFlags(command)
    .option(
      '--fps <rate>',
      'the frame rate of a folder of frames, such as 30000/1001 (default: 25)',
      asArgument(parseFrameRate),
    )
    .addOption(
      new Option('--codec <name>', '(default: h264, or vp9 in WebM)').choices(VIDEO_CODECS),
    )
    .option('--quality <1-100>', 'of a lossy output (default for video: 80)', wholeNumber(1, 100));
}

/** Makes a parser's error that of a flag's value. */
export function asArgument<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(reasonOf(error));
    }
  };
}
