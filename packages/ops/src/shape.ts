export type Shape = readonly number[];

/** A height and a width, in that order. */
export type Pair = readonly [number, number];

export function toPair(value: number | Pair): Pair {
  return typeof value === 'number' ? [value, value] : value;
}

/** A depth, a height and a width, in that order. */
export type Triple = readonly [number, number, number];

export function toTriple(value: number | Triple): Triple {
  return typeof value === 'number' ? [value, value, value] : value;
}

export function sizeOf(shape: Shape): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function isSameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

export function formatShape(shape: Shape): string {
  return `[${shape.join(', ')}]`;
}

/** The distance between neighbours along each axis of a row-major array. */
export function stridesOf(shape: Shape): number[] {
  const strides = new Array<number>(shape.length);
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
    strides[axis] = stride;
  }
  return strides;
}

/** Turns an axis counted from the end, such as -1, into one counted from the start. */
export function resolveAxis(axis: number, shape: Shape): number {
  if (!Number.isInteger(axis) || axis < -shape.length || axis >= shape.length) {
    throw new RangeError(`a tensor of shape ${formatShape(shape)} has no axis ${axis}`);
  }
  return axis < 0 ? axis + shape.length : axis;
}

/** The shape seen as three axes: those before `first`, `first` to `last`, and those after. */
export function around(shape: Shape, first: number, last = first): [number, number, number] {
  return [
    sizeOf(shape.slice(0, first)),
    sizeOf(shape.slice(first, last + 1)),
    sizeOf(shape.slice(last + 1)),
  ];
}

/** The shape that NumPy's broadcasting gives. */
export function broadcastShape(operation: string, shapes: readonly Shape[]): number[] {
  const rank = Math.max(...shapes.map((shape) => shape.length));
  const result = new Array<number>(rank).fill(1);

  for (const shape of shapes) {
    for (let i = 0, axis = rank - shape.length; i < shape.length; i++, axis++) {
      if (result[axis] === 1) {
        result[axis] = shape[i];
      } else if (shape[i] !== 1 && shape[i] !== result[axis]) {
        const listed = shapes.map(formatShape).join(' and ');
        throw new RangeError(`${operation}: the shapes ${listed} do not broadcast`);
      }
    }
  }
  return result;
}
