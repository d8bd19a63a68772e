import { LimpidError } from '@limpid/fileio/base';

/**
 * Pixels in row-major order with the channels last: [height, width, channels] for an image, in RGB
 * order, and [frames, height, width, channels] for a clip.
 * White is 255 in a Uint8Array, 65535 in a Uint16Array and 1 in a Float32Array.
 */
export interface PixelArray {
  readonly shape: readonly number[];
  readonly data: Uint8Array | Uint16Array | Float32Array;
}

/**
 * One example on its way from a dataset, through its transforms and the model, to the metrics. It
 * is plain data, so worker threads make it without loading a tensor library.
 */
export interface DataSample {
  /**
   * Restoration tasks use MMagic's names: `img` is the input and `gt` the target. Validation adds
   * the model's output as `pred`.
   */
  readonly arrays: Readonly<Record<string, PixelArray>>;
  readonly meta: SampleMeta;
}

/** What is known about a sample. The keys are MMagic's, because configs refer to them. */
export interface SampleMeta {
  /** The position in its dataset. */
  readonly sample_idx?: number;
  /** A name for reports and saved images: the file's path in its folder, with no extension. */
  readonly key?: string;
  readonly img_path?: string;
  readonly gt_path?: string;
  /** How many times larger `gt` is than `img`. */
  readonly scale?: number;
  /** The video that the sample is from. Metrics then report each clip's score too. */
  readonly clip?: string;
  /** One for each frame of `gt`, where that is a clip. */
  readonly frame_names?: readonly string[];
  /** Like `key`, for one frame of a predicted clip. */
  readonly frame_key?: string;
  readonly [other: string]: unknown;
}

/** The value of white in an array of this type. */
export function whiteLevel(data: PixelArray['data']): number {
  if (data instanceof Float32Array) {
    return 1;
  }
  return data instanceof Uint16Array ? 65535 : 255;
}

/** The array of a sample that a config or a model asks for. */
export function arrayOf(sample: DataSample, key: string): PixelArray {
  if (!Object.hasOwn(sample.arrays, key)) {
    const held = Object.keys(sample.arrays).join(', ') || 'none';
    throw new LimpidError(`the sample has no array "${key}" (it has ${held})`);
  }
  return sample.arrays[key];
}

/** What an error calls a sample. */
export function nameOf({ meta }: DataSample): string {
  return meta.gt_path ?? meta.img_path ?? meta.key ?? 'the sample';
}
