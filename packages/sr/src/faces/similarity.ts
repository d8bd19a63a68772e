/** In pixels, where the centre of the top left one is (0, 0). */
export type Point = readonly [x: number, y: number];

/** A rotation, a uniform scale and a shift: (x, y) goes to (ax − by, bx + ay) + shift. */
export class Similarity {
  private readonly a: number;
  private readonly b: number;
  private readonly shift: Point;

  constructor(a: number, b: number, shift: Point) {
    this.a = a;
    this.b = b;
    this.shift = shift;
  }

  /** The one that brings `from` nearest to `to`, by least squares. It never mirrors. */
  static fit(from: readonly Point[], to: readonly Point[]): Similarity {
    const [source, target] = [centreOf(from), centreOf(to)];
    let [dot, cross, squares] = [0, 0, 0];
    for (const [index, point] of from.entries()) {
      const [x, y] = subtract(point, source);
      const [u, v] = subtract(to[index], target);
      dot += x * u + y * v;
      cross += x * v - y * u;
      squares += x * x + y * y;
    }
    return Similarity.through(dot / squares, cross / squares, source, target);
  }

  get scale(): number {
    return Math.hypot(this.a, this.b);
  }

  apply([x, y]: Point): Point {
    const { a, b, shift } = this;
    return [a * x - b * y + shift[0], b * x + a * y + shift[1]];
  }

  inverse(): Similarity {
    const area = this.scale ** 2;
    return Similarity.through(this.a / area, -this.b / area, this.shift, [0, 0]);
  }

  /** With the shift that takes `source` to `target`. */
  private static through(a: number, b: number, source: Point, target: Point): Similarity {
    return new Similarity(a, b, subtract(target, new Similarity(a, b, [0, 0]).apply(source)));
  }
}

export function centreOf(points: readonly Point[]): Point {
  const meanOf = (axis: 0 | 1): number =>
    points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return [meanOf(0), meanOf(1)];
}

export function distance(from: Point, to: Point): number {
  return Math.hypot(...subtract(to, from));
}

function subtract(a: Point, b: Point): Point {
  return [a[0] - b[0], a[1] - b[1]];
}
