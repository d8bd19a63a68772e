/** Cuts an image into overlapping windows, and blends such windows into an image again. */
import {
  axisMap,
  indexSelect,
  mean,
  permute,
  resampleAxis,
  reshape,
  slice,
  sub,
  type Tap,
  type Tensor3D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

/** One axis of an image, as cells that each have a window round them. */
export interface WindowAxis {
  readonly length: number;
  readonly cell: number;
  /** How far a window reaches beyond its cell, on each side. */
  readonly margin: number;
}

export function cellCount({ length, cell }: WindowAxis): number {
  return Math.ceil(length / cell);
}

export function windowLength({ cell, margin }: WindowAxis): number {
  return cell + 2 * margin;
}

/** Gives [images · rows · columns, channels, height, width]. Beyond its edges the image is mirrored. */
export function cutWindows(image: Tensor4D, rows: WindowAxis, columns: WindowAxis): Tensor4D {
  const [batch, , , channels] = image.shape;
  const [down, across] = [cellCount(rows), cellCount(columns)];
  const [height, width] = [windowLength(rows), windowLength(columns)];

  return tidy(() => {
    const spread = indexSelect(indexSelect(image, 2, sourcesOf(columns)), 1, sourcesOf(rows));
    const cells = reshape(spread, [batch * down, height, across, width, channels]);
    return reshape(permute(cells, [0, 2, 4, 1, 3]), [-1, channels, height, width]);
  });
}

/** The reverse of {@link cutWindows}. Where windows overlap, one fades into the next. */
export function blendWindows(windows: Tensor4D, rows: WindowAxis, columns: WindowAxis): Tensor4D {
  const [, channels, height, width] = windows.shape;
  const [down, across] = [cellCount(rows), cellCount(columns)];

  return tidy(() => {
    const cells = permute(reshape(windows, [-1, across, channels, height, width]), [0, 3, 1, 4, 2]);
    const spread = reshape(cells, [-1, down * height, across * width, channels]);
    return blendAxis(blendAxis(spread, 1, rows), 2, columns);
  });
}

/** The differences of brightness across and down each window. They are a pixel smaller than it. */
export function brightnessSlopes(windows: Tensor4D): [across: Tensor3D, down: Tensor3D] {
  const [count, , height, width] = windows.shape;
  return tidy(() => {
    const grey = mean(windows, 1) as Tensor3D;
    const from = (top: number, left: number): Tensor3D =>
      slice(grey, [0, top, left], [count, height - 1, width - 1]);
    const here = from(0, 0);
    return [sub(from(0, 1), here), sub(from(1, 0), here)];
  });
}

function sourcesOf(axis: WindowAxis): Int32Array {
  const size = windowLength(axis);
  const period = Math.max(2 * (axis.length - 1), 1);
  return Int32Array.from({ length: cellCount(axis) * size }, (_, index) => {
    const position = Math.floor(index / size) * axis.cell + (index % size) - axis.margin;
    const phase = Math.abs(position) % period;
    return Math.min(phase, period - phase);
  });
}

function blendAxis(spread: Tensor4D, index: number, axis: WindowAxis): Tensor4D {
  const { length, cell, margin } = axis;
  const size = windowLength(axis);
  const weightAt = (offset: number): number => {
    const depth = Math.min(offset + 0.5, size - offset - 0.5) / (2 * margin);
    return Math.sin((Math.PI / 2) * Math.min(depth, 1)) ** 2;
  };

  const map = axisMap(spread.shape[index], length, (position) => {
    const taps: Tap[] = [];
    const last = Math.min(Math.floor((position + margin) / cell), cellCount(axis) - 1);
    for (let window = last; window >= 0 && position + margin - window * cell < size; window--) {
      const offset = position + margin - window * cell;
      taps.push([window * size + offset, weightAt(offset)]);
    }
    const total = taps.reduce((weights, [, weight]) => weights + weight, 0);
    return taps.map(([source, weight]) => [source, weight / total]);
  });
  return resampleAxis(spread, index, map);
}
