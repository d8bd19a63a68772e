/** In pixels, where the centre of the top left one is (0, 0). */
export type Point = readonly [x: number, y: number];

/** Of the square with sides of 1 around the origin. */
export const SQUARE_CORNERS: readonly Point[] = [
  [-0.5, -0.5],
  [0.5, -0.5],
  [0.5, 0.5],
  [-0.5, 0.5],
];

/** A map of the plane: (x, y) goes to (xx·x + xy·y + x0, yx·x + yy·y + y0). */
export class Affine {
  static readonly IDENTITY = Affine.shift(0, 0);

  readonly xx: number;
  readonly xy: number;
  readonly x0: number;
  readonly yx: number;
  readonly yy: number;
  readonly y0: number;

  private constructor(xx: number, xy: number, x0: number, yx: number, yy: number, y0: number) {
    this.xx = xx;
    this.xy = xy;
    this.x0 = x0;
    this.yx = yx;
    this.yy = yy;
    this.y0 = y0;
  }

  static shift(x: number, y: number): Affine {
    return new Affine(1, 0, x, 0, 1, y);
  }

  static scale(x: number, y = x): Affine {
    return new Affine(x, 0, 0, 0, y, 0);
  }

  /** Clockwise on a screen, where y points down. */
  static turn(degrees: number): Affine {
    const radians = (degrees * Math.PI) / 180;
    const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
    return new Affine(cos, -sin, 0, sin, cos, 0);
  }

  /** What resizing does to a picture: it scales about the outer corner of the first pixel. */
  static resizing(x: number, y: number): Affine {
    return Affine.scale(x, y).about([-0.5, -0.5]);
  }

  /** This map, and after it `next`. */
  followedBy(next: Affine): Affine {
    const [x0, y0] = next.apply([this.x0, this.y0]);
    return new Affine(
      next.xx * this.xx + next.xy * this.yx,
      next.xx * this.xy + next.xy * this.yy,
      x0,
      next.yx * this.xx + next.yy * this.yx,
      next.yx * this.xy + next.yy * this.yy,
      y0,
    );
  }

  /** The same map with `centre` as its origin. */
  about([x, y]: Point): Affine {
    return Affine.shift(-x, -y).followedBy(this).followedBy(Affine.shift(x, y));
  }

  /** The map that moves each point by a share of what this one does. */
  partly(share: number): Affine {
    const { xx, xy, x0, yx, yy, y0 } = this;
    const rest = 1 - share;
    return new Affine(
      share * xx + rest,
      share * xy,
      share * x0,
      share * yx,
      share * yy + rest,
      share * y0,
    );
  }

  inverse(): Affine {
    const { xx, xy, yx, yy } = this;
    const area = xx * yy - xy * yx;
    const linear = new Affine(yy / area, -xy / area, 0, -yx / area, xx / area, 0);
    return Affine.shift(-this.x0, -this.y0).followedBy(linear);
  }

  apply([x, y]: Point): Point {
    return [this.xx * x + this.xy * y + this.x0, this.yx * x + this.yy * y + this.y0];
  }
}
