export { VIDEO_CODECS, type VideoCodec } from './codecs.js';
export { isVideoName } from './containers.js';
export { openVideo, type OpenVideoOptions } from './open-video.js';
export { recompress, type RecompressOptions } from './recompress.js';
export type { FramesOptions, VideoDamage, VideoFrame, VideoInfo, VideoSource } from './source.js';
export type { FrameToWrite, VideoWriterOptions } from './target.js';
export { type Fraction, parseFrameRate, parseTime } from './time.js';
export { createVideoWriter, type VideoWriter, type WrittenVideo } from './video-writer.js';
