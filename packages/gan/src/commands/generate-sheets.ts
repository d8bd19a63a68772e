/** The outputs of `generate` that set many pictures in one image. */
import { printResult } from '@limpid/core/command-kit';
import type { PixelArray } from '@limpid/core/contracts';
import { imageGrid, toPixelArray } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { checkAllocatable, checkEncodable } from '@limpid/fileio/image';

import type { LoadedGenerator } from '../generation/image-generator.js';
import type { Latent } from '../generation/latent.js';
import { checkFree, formatFor, namesFolder } from './generate-outputs.js';
import type { Request } from './generate-request.js';
import { isSeedList, parseSeeds } from './seeds.js';

const WHITE = 255;

interface Layout {
  readonly cells: number;
  readonly columns: number;
  /** Nothing for a cell that stays blank. */
  latentAt(cell: number, generator: LoadedGenerator): Promise<Latent> | undefined;
}

export function drawGrid(request: Request): Promise<void> {
  const { sources, flags, options } = request;
  return drawSheet(request, {
    cells: sources.length,
    columns: Math.min(flags.columns ?? Math.ceil(Math.sqrt(sources.length)), sources.length),
    latentAt: (cell, generator) => generator.latent(sources[cell], options),
  });
}

/** The sources run down the left and the styles along the top, as in Karras et al., 2019. */
export function drawMixingSheet(request: Request): Promise<void> {
  const { sources, flags, options } = request;
  const styles = (flags.mix ?? []).flatMap<number | string>((text) =>
    isSeedList(text) ? parseSeeds(text) : [text],
  );
  const columns = styles.length + 1;

  return drawSheet(request, {
    cells: (sources.length + 1) * columns,
    columns,
    latentAt(cell, generator) {
      const [row, column] = [Math.floor(cell / columns), cell % columns];
      const [coarse, fine] = [sources[row - 1], styles[column - 1]];
      if (row > 0 && column > 0) {
        return generator.mix(coarse, fine, { ...options, fromRow: flags.mixFrom });
      }
      return cell === 0 ? undefined : generator.latent(row > 0 ? coarse : fine, options);
    },
  });
}

async function drawSheet(request: Request, layout: Layout): Promise<void> {
  const { output, flags, options, bar } = request;
  const { cells, columns } = layout;
  if (namesFolder(output)) {
    throw new LimpidError(
      `${output} is a folder, and a sheet is one image. Name a file such as sheet.png.`,
    );
  }
  const format = formatFor(output, flags);
  checkFree(output, flags);

  const generator = await request.load();
  const { width, height } = generator;
  const rows = Math.ceil(cells / columns);
  const size = { width: columns * width, height: rows * height };
  checkAllocatable(size, 3, 8);
  checkEncodable(format, size);

  // Latents are quick, so a bad one is found before any picture is drawn.
  const latents: (Latent | undefined)[] = [];
  for (let cell = 0; cell < cells; cell++) {
    latents.push(await layout.latentAt(cell, generator));
  }
  const pictures: PixelArray[] = [];
  for (const latent of latents) {
    bar.update(pictures.length, cells);
    pictures.push(
      latent
        ? toPixelArray(await generator.run(latent, { signal: options.signal }))
        : { shape: [height, width, 1], data: new Uint8Array(width * height).fill(WHITE) },
    );
  }

  await imageGrid(pictures, columns).save(output, { format, quality: flags.quality });
  bar.clear();
  const result = { output, format, ...size, rows, columns };
  printResult(flags, result, `${output}  ${size.width} × ${size.height}`);
}
