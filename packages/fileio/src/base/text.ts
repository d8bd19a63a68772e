import { LimpidError } from './errors.js';

/**
 * Decodes a text file as editors save it: UTF-8, or UTF-16 with or without a byte-order mark.
 * Line ends become `\n`. A legacy code page cannot be told from the bytes, so it is an error.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (cause) {
    const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
    const line = lines.findIndex((text) => text.includes('\uFFFD')) + 1;
    throw new LimpidError(
      `${name}: line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
      { cause },
    );
  }
}

function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return 'utf-16le';
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return 'utf-16be';
  }
  return 'utf-8';
}
