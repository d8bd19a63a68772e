/** The encoders, and their settings. */

export const VIDEO_CODECS = ['h264', 'h265', 'vp9', 'av1', 'prores', 'ffv1'] as const;

export type VideoCodec = (typeof VIDEO_CODECS)[number];

export const DEFAULT_QUALITY = 80;

export interface CodecTraits {
  readonly encoder: string;
  /** Bits a sample, from the least. */
  readonly depths: readonly number[];
  /** From the coarsest. A codec with none stores RGB. */
  readonly chromas: readonly ('420' | '422' | '444')[];
  /** Whether it takes an odd size only with chroma at full size. */
  readonly needsEvenSize?: boolean;
  readonly leastWidth?: number;
  /** The constant rate factor for a quality from 1 to 100. */
  readonly rateFactor?: (quality: number) => number;
  /** Look-aheads are short, because the frames inside an encoder are lost when a run is killed. */
  readonly options: (
    threads: number,
    width: number,
    height: number,
  ) => Readonly<Record<string, string | number>>;
}

export const CODECS: Readonly<Record<VideoCodec, CodecTraits>> = {
  h264: {
    encoder: 'libx264',
    depths: [8, 10],
    chromas: ['420', '422', '444'],
    needsEvenSize: true,
    rateFactor: (quality) => 45 - 0.35 * quality,
    options: () => ({ 'x264-params': 'rc-lookahead=8:sync-lookahead=0' }),
  },
  h265: {
    encoder: 'libx265',
    depths: [8, 10, 12],
    chromas: ['420', '422', '444'],
    needsEvenSize: true,
    leastWidth: 17,
    rateFactor: (quality) => 47 - 0.35 * quality,
    options: (threads, width, height) => ({
      preset: 'fast',
      // x265 gives wrong colours in a picture that is only one coding unit wide.
      'x265-params':
        `log-level=none:info=0:rc-lookahead=8:frame-threads=1:pools=${threads}:` +
        `ctu=${[64, 32].find((side) => side < width && side <= height) ?? 16}`,
    }),
  },
  vp9: {
    encoder: 'libvpx-vp9',
    depths: [8, 10, 12],
    chromas: ['420', '422', '444'],
    rateFactor: (quality) => Math.round(63 - 0.5 * quality),
    options: () => ({ b: 0, 'cpu-used': 4, 'row-mt': 1, 'lag-in-frames': 12 }),
  },
  av1: {
    encoder: 'libsvtav1',
    depths: [8, 10],
    chromas: ['420'],
    rateFactor: (quality) => Math.round(63 - 0.5 * quality),
    options: (threads) => ({ preset: 8, 'svtav1-params': `lp=${Math.min(threads, 6)}` }),
  },
  prores: { encoder: 'prores_ks', depths: [10], chromas: ['422', '444'], options: () => ({}) },
  ffv1: { encoder: 'ffv1', depths: [8, 16], chromas: [], options: () => ({ g: 1 }) },
};
