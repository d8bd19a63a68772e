import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

import { pythonWith } from '../tools/setup/python.js';
import { ROOT, sharedData } from './paths.js';
import { scratchFolder } from './scratch-folder.js';

export function pngSuite(): string[] {
  const folder = sharedData('formats', 'pngsuite');
  return readdirSync(folder)
    .filter((name) => name.endsWith('.png'))
    .map((name) => join(folder, name));
}

/** The files' pixels according to PyPNG and Pillow, enlarged by PyTorch if a `model` is given. */
export function askImageOracle(files: string[], model?: string) {
  const out = scratchFolder();
  const python = pythonWith('numpy', 'pillow', 'pypng', ...(model ? ['torch'] : []));
  const script = join(ROOT, 'tools', 'interop', 'image_oracle.py');
  const args = [script, out, ...(model ? ['--model', model] : []), ...files];
  const layouts = JSON.parse(execFileSync(python, args, { encoding: 'utf8' }));

  return files.map((path) => {
    const layout = layouts[basename(path)];
    const bytes = new Uint8Array(readFileSync(join(out, `${basename(path)}.raw`)));
    return { path, layout, data: layout.depth === 16 ? new Uint16Array(bytes.buffer) : bytes };
  });
}
