import type { Region } from '@limpid/core/pixels';
import type { Tensor4D } from '@limpid/ops';

/**
 * A class that is absent still gets a pixel. Its weights then have a gradient of zero and not none, so
 * that an optimizer treats them as it would if the class had been run on the whole frame.
 */
const ONE_PIXEL: Region = { top: 0, left: 0, height: 1, width: 1 };

/** For each channel, the box round all that is not zero in any frame, widened by `margin`. */
export function classRegions(masks: Tensor4D, margin: number): Region[] {
  const [batch, height, width, classes] = masks.shape;
  const values = masks.dataSync();
  const rows = Array.from({ length: classes }, () => new Uint8Array(height));
  const columns = Array.from({ length: classes }, () => new Uint8Array(width));

  for (let line = 0, at = 0; line < batch * height; line++) {
    for (let column = 0; column < width; column++) {
      for (let index = 0; index < classes; index++) {
        if (values[at++] !== 0) {
          rows[index][line % height] = 1;
          columns[index][column] = 1;
        }
      }
    }
  }

  return rows.map((_, index) => {
    if (!rows[index].includes(1)) {
      return ONE_PIXEL;
    }
    const [top, bottom] = extentOf(rows[index], margin);
    const [left, right] = extentOf(columns[index], margin);
    return { top, left, height: bottom - top, width: right - left };
  });
}

function extentOf(isSet: Uint8Array, margin: number): [start: number, end: number] {
  return [
    Math.max(0, isSet.indexOf(1) - margin),
    Math.min(isSet.length, isSet.lastIndexOf(1) + 1 + margin),
  ];
}
