/** What a video file and a folder of frames have in common. */
import { LimpidError } from '../base/index.js';
import type { Image, Size } from '../image/index.js';
import type { Orientation } from './orientation.js';
import type { Fraction, TimeRange } from './time.js';

export interface VideoFrame {
  /** Upright. A file gives RGB, in 16 bits if it has more than 8. A folder gives what it holds. */
  readonly image: Image;
  /** Seconds from the start of the whole video. Each frame's is later than the last. */
  readonly time: number;
  readonly duration: number;
  /** In a folder, the file's name without its extension. */
  readonly name?: string;
}

export interface VideoInfo extends Size {
  /** Bits a sample in the frames' images. */
  readonly depth: 8 | 16;
  /** The average, where the rate varies. */
  readonly frameRate: Fraction;
  /** Within the range. For a file it is an estimate, fit for showing progress. */
  readonly frameCount: number | undefined;
  /** An upright pixel's width over its height. */
  readonly pixelAspect: Fraction;
}

export interface VideoDamage {
  /** A whole message, which names the video and what is missing. */
  readonly message: string;
  readonly framesRead: number;
  readonly framesExpected?: number | undefined;
}

export interface FramesOptions {
  /** How many frames of the range to pass over. */
  readonly skip?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface VideoSource {
  readonly path: string;
  readonly kind: 'file' | 'folder';
  readonly info: VideoInfo;
  /** Set once `frames` has ended, if some of the video could not be read. */
  readonly damage: VideoDamage | undefined;
  /** @internal What a writer carries over. It may change in any release. */
  readonly carried: Carried;

  /** Decodes a few frames ahead, on other threads. Each call starts from the beginning. */
  frames(options?: FramesOptions): AsyncGenerator<VideoFrame, void, void>;
}

export interface Carried {
  /** Changes when the files do. */
  readonly fingerprint: string;
  readonly range: TimeRange;
  /** Every frame's time is a whole number of these. */
  readonly ticksASecond: number;
  readonly file?: FileTraits;
}

export interface FileTraits {
  /** The timestamp, in seconds, that counts as time zero. */
  readonly origin: number;
  readonly streamIndex: number;
  readonly colour: Colour;
  /** HDR's mastering display and light level, as FFmpeg's side data for packets. */
  readonly light: readonly { readonly type: number; readonly data: Buffer }[];
  readonly orientation: Orientation;
  readonly hasSoundOrSubtitles: boolean;
  /** What is lost in reading it. */
  readonly notes: readonly string[];
}

/** How samples stand for colours. The numbers are the code points of ITU-T H.273. */
export interface Colour {
  /** Nothing for RGB and palettes. */
  readonly matrix: number | undefined;
  readonly isMatrixStated: boolean;
  readonly isFullRange: boolean;
  readonly primaries: number;
  readonly transfer: number;
  readonly bits: number;
  readonly chroma: '420' | '422' | '444';
  /** FFmpeg's `AVChromaLocation`. */
  readonly chromaLocation: number;
}

export function checkSkip(skip: number): void {
  if (!Number.isInteger(skip) || skip < 0) {
    throw new LimpidError(`skip must be a whole number of frames, not ${skip}`);
  }
}
