import fc from 'fast-check';
import { test } from 'vitest';

import * as ops from '../../src/index.js';
import { between, expectValues, forAll, onEveryTarget, reader, tabulate } from './targets.js';

const lengths = fc.oneof(between(1, 4), between(1, 4), between(5, 21));
const shapes = fc
  .array(lengths, { minLength: 1, maxLength: 5 })
  .filter((shape) => ops.sizeOf(shape) < 5000);

/** A shape, with something generated for it. */
function shapeAnd(more) {
  return shapes.chain((shape) => fc.tuple(fc.constant(shape), more(shape)));
}

const axisOf = (shape) => between(0, shape.length - 1);

function total(count, term) {
  return Array.from({ length: count }, (_, i) => term(i)).reduce((a, b) => a + b, 0);
}

onEveryTarget(() => {
  test('permute moves each value to its place', () => {
    const orders = (shape) => fc.shuffledSubarray([...shape.keys()], { minLength: shape.length });
    forAll(shapeAnd(orders), ([shape, order], random) => {
      const x = random(shape);
      const [y, read] = [ops.permute(x, order), reader(x)];
      expectValues(
        y,
        tabulate(y.shape, (at) => read(at.map((_, axis) => at[order.indexOf(axis)]))),
      );
    });
  });

  test('a large pixel shuffle is undone by an unshuffle', () => {
    forAll(
      fc.tuple(between(20, 40), between(1, 20), between(2, 4)),
      ([side, channels, r], random) => {
        const x = random([2, side, side + 1, channels * r * r]);
        expectValues(ops.pixelUnshuffle(ops.pixelShuffle(x, r), r), x.dataSync());
      },
      5,
    );
  });

  test('slice cuts a box, and embed puts it back among zeros', () => {
    const boxes = (shape) => fc.tuple(...shape.map((n) => fc.tuple(fc.nat(n - 1), fc.nat(n - 1))));
    forAll(shapeAnd(boxes), ([shape, corners], random) => {
      const begin = corners.map((ends) => Math.min(...ends));
      const size = corners.map(([a, b]) => Math.abs(a - b) + 1);
      const x = random(shape);
      const [box, read] = [ops.slice(x, begin, size), reader(x)];
      const isInside = (at) =>
        at.every((i, axis) => i >= begin[axis] && i < begin[axis] + size[axis]);

      expectValues(
        box,
        tabulate(size, (at) => read(at.map((i, axis) => i + begin[axis]))),
      );
      expectValues(
        ops.embed(box, begin, shape),
        tabulate(shape, (at) => (isInside(at) ? read(at) : 0)),
      );
    });
  });

  test('concat joins along any axis', () => {
    forAll(
      fc.tuple(shapeAnd(axisOf), lengths),
      ([[shape, axis], length], random) => {
        const [a, b] = [random(shape), random(shape.with(axis, length))];
        const [y, readA, readB] = [ops.concat([a, b], axis), reader(a), reader(b)];
        const valueAt = (at) =>
          at[axis] < shape[axis] ? readA(at) : readB(at.with(axis, at[axis] - shape[axis]));
        expectValues(y, tabulate(y.shape, valueAt));
      },
      30,
    );
  });

  test('broadcastTo repeats along axes of length 1', () => {
    forAll(
      shapeAnd(axisOf),
      ([shape, axis], random) => {
        const x = random(shape.with(axis, 1));
        expectValues(ops.broadcastTo(x, [2, ...shape]), tabulate([2, ...shape], reader(x)));
      },
      30,
    );
  });

  test('sum and max reduce short and long axes', () => {
    const slabs = fc.oneof(
      fc.tuple(between(1, 3), between(1, 200), between(1, 35)),
      fc.tuple(between(1, 2), between(4000, 9000), between(1, 3)),
    );
    forAll(
      slabs,
      ([outer, length, inner], random) => {
        const x = random([outer, length, inner], -2, -1);
        const values = x.dataSync();
        const line = ([o, i]) =>
          Array.from({ length }, (_, k) => values[(o * length + k) * inner + i]);

        expectValues(
          ops.sum(x, 1),
          tabulate([outer, inner], (at) => line(at).reduce((a, b) => a + b)),
          1e-5,
        );
        expectValues(
          ops.max(x, 1),
          tabulate([outer, inner], (at) => Math.max(...line(at))),
        );
      },
      30,
    );
  });

  test('resampleAxis applies any sparse map', () => {
    const maps = (shape) =>
      axisOf(shape).chain((axis) => {
        const tap = fc.tuple(fc.nat(shape[axis] - 1), between(-8, 8));
        return fc.tuple(
          fc.constant(axis),
          fc.array(fc.array(tap, { maxLength: 4 }), { minLength: 1 }),
        );
      });
    forAll(
      shapeAnd(maps),
      ([shape, [axis, taps]], random) => {
        const x = random(shape);
        const y = ops.resampleAxis(
          x,
          axis,
          ops.axisMap(shape[axis], taps.length, (i) => taps[i]),
        );
        const read = reader(x);
        const valueAt = (at) =>
          taps[at[axis]].reduce(
            (sum, [index, weight]) => sum + weight * read(at.with(axis, index)),
            0,
          );
        expectValues(y, tabulate(y.shape, valueAt), 1e-6);
      },
      30,
    );
  });

  test('takeRows and addRows pass over positions outside the rows', () => {
    forAll(
      fc.tuple(between(1, 3), lengths, lengths, lengths),
      ([batch, rows, count, width], random) => {
        const positions = ops.floor(random([batch, count], -2, rows + 2));
        const [table, added] = [random([batch, rows, width]), random([batch, count, width])];
        const [position, fromTable, fromAdded] = [positions, table, added].map(reader);

        const taken = ([b, i, c]) =>
          position([b, i]) >= 0 && position([b, i]) < rows
            ? fromTable([b, position([b, i]), c])
            : 0;
        const summed = ([b, row, c]) =>
          total(count, (i) => (position([b, i]) === row ? fromAdded([b, i, c]) : 0));
        expectValues(ops.takeRows(table, positions), tabulate(added.shape, taken));
        expectValues(ops.addRows(added, positions, rows), tabulate(table.shape, summed), 1e-6);
      },
      30,
    );
  });

  test('matMul multiplies stacks, with either side transposed', () => {
    const sizes = fc.oneof(
      fc.tuple(between(1, 14), between(1, 20), between(1, 90)),
      fc.tuple(between(100, 300), between(1, 9), between(1, 20)),
      fc.tuple(between(1, 8), between(250, 600), between(1, 20)),
    );
    const cases = fc.tuple(between(1, 3), sizes, fc.boolean(), fc.boolean());
    forAll(
      cases,
      ([batch, [rows, depth, columns], transposeA, transposeB], random) => {
        const [a, b] = [random([batch, rows, depth]), random([batch, depth, columns])];
        const [left, right] = [a.dataSync(), b.dataSync()];
        const valueAt = ([n, i, j]) =>
          total(
            depth,
            (k) => left[(n * rows + i) * depth + k] * right[(n * depth + k) * columns + j],
          );

        const stored = (x, isTransposed) => (isTransposed ? ops.permute(x, [0, 2, 1]) : x);
        const product = ops.matMul(stored(a, transposeA), stored(b, transposeB), {
          transposeA,
          transposeB,
        });
        expectValues(product, tabulate([batch, rows, columns], valueAt), 1e-5);
      },
      40,
    );
  });
});
