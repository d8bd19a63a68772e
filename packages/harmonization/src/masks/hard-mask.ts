/** A pixel belongs to the foreground where its mask, from 0 to 1, is above this. */
export const HARD_MASK_LEVEL = 100 / 255;
