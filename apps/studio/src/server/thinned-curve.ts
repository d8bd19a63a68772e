import type { Curve } from './api.js';

/** Even, so that the points pair up. */
const MOST_POINTS = 2000;

interface Point {
  step: number;
  sum: number;
  count: number;
}

/** A series of any length in bounded memory: when it is full, each two points become their mean. */
export class ThinnedCurve {
  private points: Point[] = [];
  private valuesAPoint = 1;

  add(step: number, value: number): void {
    const last = this.points.at(-1);
    if (last && last.count < this.valuesAPoint) {
      Object.assign(last, joined(last, { step, sum: value, count: 1 }));
    } else if (this.points.length < MOST_POINTS) {
      this.points.push({ step, sum: value, count: 1 });
    } else {
      this.halve();
      this.add(step, value);
    }
  }

  /** A point has the step of its last value. */
  read(): Pick<Curve, 'steps' | 'values'> {
    return {
      steps: this.points.map(({ step }) => step),
      values: this.points.map(({ sum, count }) => (Number.isFinite(sum) ? sum / count : null)),
    };
  }

  private halve(): void {
    const { points } = this;
    this.points = Array.from({ length: points.length / 2 }, (_, pair) =>
      joined(points[2 * pair], points[2 * pair + 1]),
    );
    this.valuesAPoint *= 2;
  }
}

function joined(first: Point, second: Point): Point {
  return { step: second.step, sum: first.sum + second.sum, count: first.count + second.count };
}
