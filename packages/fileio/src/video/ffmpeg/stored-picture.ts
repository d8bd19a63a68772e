/** Decides how frames are stored: as the source's were, as far as the codec allows. */
import type { Size } from '../../image/index.js';
import { CODECS } from '../codecs.js';
import { isQuickTime } from '../containers.js';
import { type Orientation, turnSize, UPRIGHT } from '../orientation.js';
import type { Colour } from '../source.js';
import type { FileTarget } from '../target.js';
import { type Fraction, invert } from '../time.js';
import { assumedMatrix, BT709, CHROMA_LEFT } from './colour.js';

export interface StoredPicture extends Size {
  readonly colour: Colour;
  readonly orientation: Orientation;
  readonly pixelAspect: Fraction;
  readonly notes: readonly string[];
}

const PICTURES: Colour = {
  matrix: BT709,
  isMatrixStated: true,
  isFullRange: false,
  primaries: BT709,
  transfer: BT709,
  bits: 8,
  chroma: '420',
  chromaLocation: CHROMA_LEFT,
};

export function planPicture(target: FileTarget, upright: Size, depth: 8 | 16): StoredPicture {
  const { source, container, codec, path } = target;
  const file = source?.carried.file;
  const orientation = file && isQuickTime(container) ? file.orientation : UPRIGHT;
  const size = turnSize(upright, orientation);
  const aspect = source?.info.pixelAspect ?? { num: 1, den: 1 };
  const pixelAspect = orientation.transposes ? invert(aspect) : aspect;

  const { depths, chromas, needsEvenSize } = CODECS[codec];
  const own = (target.keepsColour ? file?.colour : undefined) ?? PICTURES;
  // Few players show 12 bits, so only a source of 12 gets them.
  const wantedBits = depth === 8 ? 8 : own.bits === 12 ? 12 : 10;
  const bits = depths.find((one) => one >= wantedBits) ?? Math.max(...depths);
  if (chromas.length === 0) {
    const colour = { ...own, matrix: undefined, isFullRange: true, bits };
    return { ...size, colour, orientation, pixelAspect, notes: [] };
  }

  const notes = [];
  let chroma = chromas.find((one) => one >= own.chroma) ?? chromas[0];
  const isOdd =
    (size.width % 2 === 1 && chroma !== '444') || (size.height % 2 === 1 && chroma === '420');
  if (needsEvenSize && isOdd) {
    chroma = '444';
    notes.push(
      `${path} is ${upright.width} × ${upright.height}, and ${codec} holds an odd size only as ` +
        '4:4:4, which some players cannot show. vp9 holds it as 4:2:0.',
    );
  }

  const { matrix, isFullRange } = own.matrix === undefined ? PICTURES : own;
  const colour = {
    ...own,
    matrix,
    // Readers disagree on HD that states no matrix. Left unstated, each shows both videos alike.
    isMatrixStated: own.isMatrixStated || own.matrix !== BT709 || assumedMatrix(size) !== BT709,
    isFullRange: isFullRange && codec !== 'prores',
    bits,
    chroma,
    chromaLocation: own.chromaLocation || CHROMA_LEFT,
  };
  return { ...size, colour, orientation, pixelAspect, notes };
}
