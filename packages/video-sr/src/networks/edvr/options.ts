import { z } from 'zod';

const colours = z
  .literal(3, { error: 'must be 3, since the network adds its result to an RGB frame.' })
  .default(3);
const count = z.int().positive();
const blocks = z.int().nonnegative();

const UNEVEN_GROUPS = 'must divide the number of features.';
const OUTSIDE_WINDOW = 'must be less than the number of frames.';

export const edvrOptions = z
  .strictObject({
    numInCh: colours,
    numOutCh: colours,
    numFeat: count.default(64),
    numFrame: count.default(5),
    deformableGroups: count.default(8),
    numExtractBlock: blocks.default(5),
    numReconstructBlock: blocks.default(10),
    /** The place of the restored frame in the window. By default, the middle. */
    centerFrameIdx: z.int().nonnegative().optional(),
    /** Keeps the size, for deblurring: the features are a quarter of the frame's height and width. */
    hrIn: z.boolean().default(false),
    withPredeblur: z.boolean().default(false),
    withTsa: z.boolean().default(true),
  })
  .refine(({ numFeat, deformableGroups }) => numFeat % deformableGroups === 0, {
    path: ['deformableGroups'],
    error: UNEVEN_GROUPS,
  })
  .refine(({ centerFrameIdx = 0, numFrame }) => centerFrameIdx < numFrame, {
    path: ['centerFrameIdx'],
    error: OUTSIDE_WINDOW,
  });

export type EDVROptions = z.input<typeof edvrOptions>;

/** MMagic restores the third frame unless told otherwise, however long the window. */
export const MMAGIC_CENTRE = 2;

export const mmagicEdvrOptions = z
  .strictObject({
    inChannels: colours,
    outChannels: colours,
    midChannels: count.default(64),
    numFrames: count.default(5),
    deformGroups: count.default(8),
    numBlocksExtraction: blocks.default(5),
    numBlocksReconstruction: blocks.default(10),
    centerFrameIdx: z.int().nonnegative().default(MMAGIC_CENTRE),
    withTsa: z.boolean().default(true),
  })
  .refine(({ midChannels, deformGroups }) => midChannels % deformGroups === 0, {
    path: ['deformGroups'],
    error: UNEVEN_GROUPS,
  })
  .refine(({ centerFrameIdx, numFrames }) => centerFrameIdx < numFrames, {
    path: ['centerFrameIdx'],
    error: OUTSIDE_WINDOW,
  });
