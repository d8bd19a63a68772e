/** The kinds of file that are written, and what each can hold. Codecs have FFmpeg's names. */
import { extname } from 'node:path';

import { VIDEO_CODECS, type VideoCodec } from './codecs.js';

export interface Container {
  readonly muxer: 'mp4' | 'mov' | 'matroska' | 'webm' | 'avi';
  /** The first is the default. */
  readonly video: readonly VideoCodec[];
  /** Sound in these is copied. */
  readonly audio: readonly string[];
  readonly audioEncoder: 'aac' | 'libopus';
  /** Subtitles in these are copied, and other text is rewritten in the first. */
  readonly subtitles: readonly string[];
}

const PCM = ['pcm_u8', 'pcm_s16le', 'pcm_s24le', 'pcm_s32le', 'pcm_f32le'];
const BIG_ENDIAN_PCM = ['pcm_s16be', 'pcm_s24be', 'pcm_s32be'];
const COMMON_AUDIO = ['aac', 'mp3', 'ac3', 'eac3', 'alac'];

const MP4: Container = {
  muxer: 'mp4',
  video: ['h264', 'h265', 'vp9', 'av1'],
  audio: [...COMMON_AUDIO, 'flac', 'opus'],
  audioEncoder: 'aac',
  subtitles: ['mov_text'],
};

export const CONTAINERS: Readonly<Record<string, Container | undefined>> = {
  '.mp4': MP4,
  '.m4v': MP4,
  '.mov': {
    muxer: 'mov',
    video: ['h264', 'h265', 'prores'],
    audio: [...COMMON_AUDIO, ...PCM, ...BIG_ENDIAN_PCM],
    audioEncoder: 'aac',
    subtitles: ['mov_text'],
  },
  '.mkv': {
    muxer: 'matroska',
    video: VIDEO_CODECS,
    audio: [
      ...COMMON_AUDIO,
      ...PCM,
      ...BIG_ENDIAN_PCM,
      'mp2',
      'dts',
      'truehd',
      'flac',
      'opus',
      'vorbis',
    ],
    audioEncoder: 'aac',
    subtitles: ['subrip', 'ass', 'webvtt', 'dvd_subtitle', 'dvb_subtitle', 'hdmv_pgs_subtitle'],
  },
  '.webm': {
    muxer: 'webm',
    video: ['vp9', 'av1'],
    audio: ['opus', 'vorbis'],
    audioEncoder: 'libopus',
    subtitles: ['webvtt'],
  },
  '.avi': {
    muxer: 'avi',
    video: ['h264', 'ffv1'],
    audio: [...PCM, 'mp3', 'mp2', 'ac3'],
    audioEncoder: 'aac',
    subtitles: [],
  },
};

const READ_ONLY = /^\.(3g[2p]|asf|dv|flv|h26[45]|hevc|m2ts|m2v|mpe?g|mts|mxf|ogv|ts|vob|wmv|y4m)$/;

export function containerOf(path: string): Container | undefined {
  return CONTAINERS[extname(path).toLowerCase()];
}

/** Whether a name ends as a video file's does, in either case. */
export function isVideoName(path: string): boolean {
  return containerOf(path) !== undefined || READ_ONLY.test(extname(path).toLowerCase());
}

/** MP4 and QuickTime have a rotation that players honour, and an edit list that hides a lead-in. */
export function isQuickTime({ muxer }: Container): boolean {
  return muxer === 'mp4' || muxer === 'mov';
}
