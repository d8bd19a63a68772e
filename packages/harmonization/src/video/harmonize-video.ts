import type { Progress } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import type { ImageFormat } from '@limpid/fileio/image';
import {
  createVideoWriter,
  type Fraction,
  openVideo,
  type VideoCodec,
  type VideoDamage,
} from '@limpid/fileio/video';

import type { HarmonyModel } from '../inference/harmony-model.js';
import { type DecodingOptions, planWork } from '../inference/work-plan.js';
import { checkForeground, type ForegroundOptions } from '../masks/foreground.js';
import { lutAt } from './key-frames.js';
import { type MaskedFrame, withForegrounds } from './masked-video.js';
import { findKeyFrames } from './shots.js';

export interface HarmonizeVideoOptions extends ForegroundOptions, DecodingOptions {
  /** Runs the network on every so many frames, and blends its LUTs between. The mode is `lut`. */
  keyFrames?: number;
  /** The part of the input to take, in seconds. */
  start?: number;
  end?: number;
  /** The rate of a folder of frames. By default, 25. */
  fps?: number | Fraction;
  /** By default, one that suits the output's extension. */
  codec?: VideoCodec;
  /** From 1 to 100. */
  quality?: number;
  /** The format of the frames, where the output is a folder. By default, PNG. */
  format?: ImageFormat;
  overwrite?: boolean;
  /** False starts afresh, and keeps nothing of a run that is stopped. */
  resume?: boolean;
  signal?: AbortSignal;
  /** In frames, with fractions. `total` is an estimate, or 0 where there is none. */
  onProgress?: (progress: Progress) => void;
}

export interface HarmonizedVideo {
  readonly path: string;
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  /** How many of the frames an interrupted run had already made. */
  readonly resumed: number;
  /** What was converted, left out or unused. */
  readonly notes: readonly string[];
  /** Set where the input is cut short or corrupt. The output has the frames that decoded. */
  readonly damage?: VideoDamage | undefined;
}

export async function harmonizeVideo(
  model: HarmonyModel,
  input: string,
  output: string,
  options: HarmonizeVideoOptions = {},
): Promise<HarmonizedVideo> {
  const { keyFrames, start, end, fps, codec, quality, format, overwrite, signal } = options;
  checkForeground(options);
  const decoding = decodingOf(options);
  const source = await openVideo(input, { start, end, frameRate: fps });
  const plan = planWork(source.info, decoding, model.settings);
  const masked = await withForegrounds(source, options);

  const weights = await model.fingerprint();
  const identity = [weights, masked.fingerprint, { ...plan, chunk: undefined }, keyFrames];
  const resume = options.resume === false ? undefined : JSON.stringify(identity);
  const files = { source, codec, quality, format, overwrite, resume };
  const writer = await createVideoWriter(output, files);

  // With key frames, finding them counts as the first half of each frame's work.
  const total = source.info.frameCount ?? 0;
  const report = (done: number): void =>
    options.onProgress?.({ done, total: total && Math.max(total, Math.ceil(done)) });
  async function* searched(): AsyncGenerator<MaskedFrame, void, void> {
    let count = 0;
    for await (const frame of masked.frames(0, signal)) {
      yield frame;
      report(++count / 2);
    }
  }

  try {
    // A first pass keeps only LUTs, so no frame has to wait in memory for the keys after it.
    const keysByFrame =
      keyFrames && (await findKeyFrames(searched(), keyFrames, (key) => model.lutOf(key, signal)));

    let index = writer.kept;
    for await (const subject of masked.frames(writer.kept, signal)) {
      const keys = keysByFrame ? keysByFrame[index] : undefined;
      const lut = keys && lutAt(index, keys, keyFrames!);
      const image = await model.run(subject, { ...decoding, signal }, lut);
      await writer.write({ ...subject.frame, image });
      index++;
      report(keysByFrame ? (keysByFrame.length + index) / 2 : index);
    }

    const written = await writer.finish();
    options.onProgress?.({ done: index, total: index });
    const notes = [...written.notes, ...masked.notes];
    return { ...written, notes, resumed: writer.kept, damage: source.damage };
  } finally {
    await writer.close();
  }
}

function decodingOf(options: HarmonizeVideoOptions): DecodingOptions {
  const { keyFrames, mode, splits, chunk, memory } = options;
  if (keyFrames === undefined) {
    return { mode, splits, chunk, memory };
  }
  if (!Number.isInteger(keyFrames) || keyFrames < 1) {
    throw new LimpidError(`keyFrames must be a whole number above zero, not ${keyFrames}`);
  }
  if (mode !== undefined && mode !== 'lut') {
    throw new LimpidError(`key frames share LUTs, so the mode cannot be ${mode}. Leave it out.`);
  }
  return { mode: 'lut', splits, chunk, memory };
}
