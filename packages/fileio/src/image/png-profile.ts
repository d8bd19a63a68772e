// Only PNG can state its colours as a gamma and primaries. Other formats need the same facts as an
// ICC profile, which this file writes: version 2, a tone curve and a matrix (ICC.1:2001-04).

import type { PngChunk } from './png-chunks.js';
import { asBuffer } from './raster.js';

type Vector = readonly number[];
type Tag = readonly [name: string, content: Buffer];

const PNG_UNIT = 100_000;
/** Writers use these for sRGB, whose true curve PNG's gAMA cannot express. */
const SRGB_GAMMA = 0.45455;
const SRGB_CHROMATICITIES = [0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06];

const D50 = [0.9642, 1, 0.8249];
/** Bradford's cone responses to X, to Y and to Z. */
const CONES = [
  [0.8951, -0.7502, 0.0389],
  [0.2664, 1.7135, -0.0685],
  [-0.1614, 0.0367, 1.0296],
];

const HEADER_BYTES = 128;
const CURVE_POINTS = 1024;

/** The profile that gAMA and cHRM chunks amount to, or nothing where they mean sRGB. */
export function profileOfPngChunks(chunks: readonly PngChunk[], grey: boolean): Buffer | undefined {
  const [gamma] = valuesOf(chunks, 'gAMA', [SRGB_GAMMA]);
  const chromaticities = valuesOf(chunks, 'cHRM', SRGB_CHROMATICITIES);
  const isUsualGamma = isNear([gamma], [SRGB_GAMMA]);
  const isUsualGamut = grey || isNear(chromaticities, SRGB_CHROMATICITIES);
  if (chunks.some(({ type }) => type === 'sRGB') || (isUsualGamma && isUsualGamut)) {
    return undefined;
  }

  const curve = curveTag(isUsualGamma ? srgbToLinear : (value) => value ** (1 / gamma));
  if (grey) {
    return assemble('GRAY', [['kTRC', curve]]);
  }
  const primaries = adaptedPrimaries(chromaticities);
  // Primaries on one line describe no colour space, and viewers pass over them too.
  const usable = primaries.flat().every((value) => Math.abs(value) < 100);
  const tags = (usable ? primaries : adaptedPrimaries(SRGB_CHROMATICITIES)).flatMap(
    (primary, index): Tag[] => [
      [`${'rgb'[index]}XYZ`, xyzTag(primary)],
      [`${'rgb'[index]}TRC`, curve],
    ],
  );
  return assemble('RGB ', tags);
}

function valuesOf(chunks: readonly PngChunk[], type: string, usual: Vector): Vector {
  const data = chunks.find((chunk) => chunk.type === type)?.data;
  if (data?.length !== 4 * usual.length || data.every((byte) => byte === 0)) {
    return usual;
  }
  return usual.map((_, index) => asBuffer(data).readUInt32BE(4 * index) / PNG_UNIT);
}

function isNear(a: Vector, b: Vector): boolean {
  return a.every((value, index) => Math.abs(value - b[index]) < 0.001);
}

function srgbToLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

/** Full red, green and blue in XYZ, as they look once the eye has adapted to D50. */
function adaptedPrimaries(chromaticities: Vector): Vector[] {
  const [white, ...primaries] = [0, 2, 4, 6].map((index) => {
    const [x, y] = chromaticities.slice(index);
    return [x, y, 1 - x - y];
  });
  const unitWhite = white.map((value) => value / white[1]);
  const strengths = solve(primaries, unitWhite);
  const [from, to] = [combine(CONES, unitWhite), combine(CONES, D50)];

  return primaries.map((primary, index) => {
    const response = combine(CONES, primary).map((value, cone) => (value * to[cone]) / from[cone]);
    return solve(CONES, response).map((value) => value * strengths[index]);
  });
}

function combine(columns: readonly Vector[], weights: Vector): Vector {
  return [0, 1, 2].map((row) =>
    columns.reduce((sum, column, i) => sum + column[row] * weights[i], 0),
  );
}

/** The weights that {@link combine} the columns into `target`, by Cramer's rule. */
function solve(columns: readonly Vector[], target: Vector): Vector {
  return columns.map((_, index) => determinant(columns.with(index, target)) / determinant(columns));
}

function determinant([a, b, c]: readonly Vector[]): number {
  return (
    a[0] * (b[1] * c[2] - b[2] * c[1]) -
    a[1] * (b[0] * c[2] - b[2] * c[0]) +
    a[2] * (b[0] * c[1] - b[1] * c[0])
  );
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeInt32BE(value, 4 * index));
  return bytes;
}

function fixedPoint(values: Vector): Buffer {
  return words(...values.map((value) => Math.round(value * 0x10000)));
}

function typed(type: string, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat([Buffer.from(type), words(0), ...parts]);
  return Buffer.concat([content], Math.ceil(content.length / 4) * 4);
}

function xyzTag(colour: Vector): Buffer {
  return typed('XYZ ', fixedPoint(colour));
}

function curveTag(toLinear: (value: number) => number): Buffer {
  const points = Buffer.alloc(2 * CURVE_POINTS);
  for (let index = 0; index < CURVE_POINTS; index++) {
    points.writeUInt16BE(Math.round(toLinear(index / (CURVE_POINTS - 1)) * 0xffff), 2 * index);
  }
  return typed('curv', words(CURVE_POINTS), points);
}

function assemble(space: string, colourTags: readonly Tag[]): Buffer {
  const name = Buffer.from('PNG gamma and primaries\0');
  const emptyTranslations = Buffer.alloc(78);
  const tags: Tag[] = [
    ['desc', typed('desc', words(name.length), name, emptyTranslations)],
    ['cprt', typed('text', Buffer.from('No copyright\0'))],
    ['wtpt', xyzTag(D50)],
    ...colourTags,
  ];

  let offset = HEADER_BYTES + 4 + 12 * tags.length;
  const table: Buffer[] = [words(tags.length)];
  for (const [tag, content] of tags) {
    table.push(Buffer.from(tag), words(offset, content.length));
    offset += content.length;
  }

  const header = Buffer.alloc(HEADER_BYTES);
  header.set(words(offset, 0, 0x02100000));
  header.write(`mntr${space}XYZ `, 12);
  header.write('acsp', 36);
  header.set(fixedPoint(D50), 68);
  return Buffer.concat([header, ...table, ...tags.map(([, content]) => content)]);
}
