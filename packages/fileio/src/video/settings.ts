// What a command needs to declare its flags. It loads none of the reading and writing.
export { VIDEO_CODECS, type VideoCodec } from './codecs.js';
export { type Fraction, parseFrameRate, parseTime } from './time.js';
