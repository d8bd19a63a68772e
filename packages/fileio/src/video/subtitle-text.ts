/** The words of one subtitle, as the packets of each text format hold them. Styles are dropped. */

interface TextFormat {
  read(packet: Buffer): string;
  write?(text: string): Buffer;
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', nbsp: '\u00a0' };
const ASS_FIELDS_BEFORE_TEXT = 8;
const MOST_MOV_TEXT_BYTES = 0xffff;

const FORMATS: Readonly<Record<string, TextFormat | undefined>> = {
  text: { read: (packet) => packet.toString() },
  subrip: {
    read: (packet) => packet.toString().replace(/<\/?([bisu]|font\b[^<>]*)>|\{\\[^{}]*\}/gi, ''),
    write: (text) => Buffer.from(text),
  },
  webvtt: {
    read: (packet) =>
      packet
        .toString()
        .replace(/<[^<>]*>/g, '')
        .replace(/&(amp|lt|gt|nbsp);/g, (_, name: string) => ENTITIES[name]),
    write: (text) =>
      Buffer.from(text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;')),
  },
  ass: {
    read: (packet) =>
      packet
        .toString()
        .split(',')
        .slice(ASS_FIELDS_BEFORE_TEXT)
        .join(',')
        // Between \p1 and \p0 are the outlines of a drawing.
        .replace(/\{[^{}]*\\p[1-9][^{}]*\}[^{]*|\{[^{}]*\}/g, '')
        .replace(/\\n/gi, '\n')
        .replaceAll('\\h', '\u00a0'),
  },
  mov_text: {
    read(packet) {
      const text = packet.subarray(2, packet.length < 2 ? 0 : 2 + packet.readUInt16BE(0));
      const isUtf16 = text[0] === 0xfe && text[1] === 0xff;
      return new TextDecoder(isUtf16 ? 'utf-16be' : 'utf-8').decode(text);
    },
    write(text) {
      const packet = Buffer.alloc(2 + Math.min(Buffer.byteLength(text), MOST_MOV_TEXT_BYTES));
      packet.writeUInt16BE(packet.write(text, 2));
      return packet;
    },
  },
};

/** The sample description of 3GPP timed text: white, 16 high, centred at the bottom. */
export const MOV_TEXT_HEADER = Buffer.concat([
  Buffer.from([0, 0, 0, 0, 1, 0xff]), // Display flags, and justification across and down.
  Buffer.alloc(4 + 8), // A clear background, and the default text box.
  Buffer.from([0, 0, 0, 0, 0, 1, 0, 16, 0xff, 0xff, 0xff, 0xff]), // Range, font, face, size, colour.
  Buffer.from('\0\0\0\x17ftab\0\x01\0\x01\x0aSans-Serif', 'latin1'),
]);

export function isTextSubtitle(codec: string): boolean {
  return FORMATS[codec] !== undefined;
}

export function readSubtitle(codec: string, packet: Buffer): string {
  const text = FORMATS[codec]?.read(packet) ?? '';
  return text.replace(/\r\n?/g, '\n').replaceAll('\0', '').trim();
}

export function writeSubtitle(codec: string, text: string): Buffer {
  const packet = FORMATS[codec]?.write?.(text);
  if (packet === undefined) {
    throw new Error(`subtitles are never rewritten as ${codec}`);
  }
  return packet;
}
