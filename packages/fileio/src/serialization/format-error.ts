import { LimpidError } from '../base/index.js';

const GET_ANOTHER_COPY = 'Download or copy it again.';

/** What is wrong with some bytes. Parsers throw it, and {@link naming} adds whose they are. */
export class FormatError extends LimpidError {}

export function damaged(detail: string): FormatError {
  return new FormatError(`the file is damaged: ${detail}. ${GET_ANOTHER_COPY}`);
}

export function truncated(detail: string): FormatError {
  return new FormatError(`the file is truncated: ${detail}. ${GET_ANOTHER_COPY}`);
}

/** Runs a parser or writer, and starts its complaints with the file's name. */
export function naming<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw cause instanceof FormatError
      ? new LimpidError(`${name}: ${cause.message}`, { cause })
      : cause;
  }
}
