import { LimpidError } from '@limpid/fileio/base';
import { checkFlowField, type FlowField, writeFlow } from '@limpid/fileio/flow';
import type { Image } from '@limpid/fileio/image';

import { renderFlow, type RenderOptions } from '../field/index.js';
import { chooseFormat, isPicture, type OutputFormat } from './output-format.js';

export interface SaveFlowOptions extends RenderOptions {
  /** By default, the one that the extension names. A `.png` is a picture unless this is `kitti`. */
  readonly format?: OutputFormat | undefined;
}

/**
 * How far each pixel of one frame moves in the next.
 *
 * @example
 * const [right, down] = flow.at(120, 45);
 * await flow.save('motion.flo');
 * await flow.save('motion.png');
 */
export class Flow implements FlowField {
  readonly width: number;
  readonly height: number;
  /** For each pixel, row by row: u, to the right, and then v, downwards. */
  readonly data: Float32Array;

  constructor({ width, height, data }: Omit<FlowField, 'valid'>) {
    checkFlowField({ width, height, data });
    this.width = width;
    this.height = height;
    this.data = data;
  }

  /** The vector of one pixel, in pixels. */
  at(x: number, y: number): [u: number, v: number] {
    const { width, height, data } = this;
    if (
      !Number.isInteger(x) ||
      !Number.isInteger(y) ||
      x < 0 ||
      y < 0 ||
      x >= width ||
      y >= height
    ) {
      throw new LimpidError(`(${x}, ${y}) is not a pixel of a flow of ${width} × ${height}`);
    }
    const index = 2 * (y * width + x);
    return [data[index], data[index + 1]];
  }

  /** A picture whose hue is the direction, and whose saturation is the speed. */
  render(options?: RenderOptions): Image {
    return renderFlow(this, options);
  }

  /** Writes the vectors as `.flo`, `.pfm` or KITTI's PNG, or their picture as any image. */
  async save(path: string, { format: asked, maxFlow }: SaveFlowOptions = {}): Promise<void> {
    const format = chooseFormat(path, asked);
    if (isPicture(format)) {
      return this.render({ maxFlow }).save(path, { format });
    }
    if (maxFlow !== undefined) {
      throw new LimpidError(`maxFlow scales the colours of a picture, and ${path} holds vectors`);
    }
    return writeFlow(path, this, { format });
  }
}
