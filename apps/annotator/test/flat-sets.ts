import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { sharp } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

export const FOLDERS = ['original', '01', '02', '03', '04'];

/** Each picture is one colour: red is 40 times its version, and green 20 times its set's place. */
export async function writeFlatSets(names: string[], folder = scratchFolder()): Promise<string> {
  for (const [version, subfolder] of FOLDERS.entries()) {
    mkdirSync(join(folder, subfolder), { recursive: true });
    for (const [place, name] of names.entries()) {
      const file = version === 0 ? `${name}.png` : `${name}_${subfolder}.png`;
      await flatPicture([40 * version, 20 * place, 128]).toFile(join(folder, subfolder, file));
    }
  }
  return folder;
}

export function flatPicture([r, g, b], side = 16) {
  return sharp({ create: { width: side, height: side, channels: 3, background: { r, g, b } } });
}

export function labelFile(folder: string, person: string, name: string) {
  return JSON.parse(readFileSync(join(folder, 'labels', person, `${name}.json`), 'utf8'));
}

/** The labels of versions 01 to 04, read as upstream reads them. */
export function savedLabels(folder: string, person: string, name: string): string[] {
  const file = labelFile(folder, person, name);
  return [2, 3, 4, 5].map((picture) => file[`Picture_${picture}`].Label);
}

/** Writes a file of the shape that HGGT's README shows, or else the given text. */
export function writeUpstreamLabel(folder: string, name: string, content: string[] | string) {
  const pictures = FOLDERS.map((File, index) => [
    `Picture_${index + 1}`,
    index === 0
      ? { Name: `${name}.png`, File, Label: null }
      : { Name: `${name}_${File}.png`, File, Label: content[index - 1] },
  ]);
  const Time_cost = { Start: '2022-01-31 09:00:00', End: '2022-01-31 09:00:30', Total: 30 };
  const json = JSON.stringify({ ...Object.fromEntries(pictures), Time_cost });

  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.json`), typeof content === 'string' ? content : json);
}
