/** In the order that they are written back, which matters where they overlap. Left is the viewer's. */
export const PARTS = ['left_eye', 'right_eye', 'nose', 'mouth'] as const;
export type Part = (typeof PARTS)[number];

/** In the network's input pixels. The right and the bottom are the first ones outside. */
export type Box = readonly [left: number, top: number, right: number, bottom: number];
export type PartBoxes = Readonly<Record<Part, Box>>;

/** The side of the aligned faces that DFDNet was trained on. */
export const FACE_SIDE = 512;

/** A depth of VGG19 at which parts are replaced. Files name it by its side for an aligned face. */
export interface Level {
  readonly layer: string;
  readonly side: number;
  readonly channels: number;
}

export const LEVELS: readonly Level[] = [
  { layer: 'relu2_2', side: 256, channels: 128 },
  { layer: 'relu3_4', side: 128, channels: 256 },
  { layer: 'relu4_4', side: 64, channels: 512 },
  { layer: 'conv5_4', side: 32, channels: 512 },
];
