import { defineComponent } from '@limpid/core/registry';
import type { Painter } from '@limpid/engine/data';
import { z } from 'zod';

import { pasteForeground } from './paste.js';

const SHOWN = ['overview', 'img', 'mask', 'pred', 'pred_lut', 'gt'];

/** Shows each result pasted into its composite, because nothing outside the mask is ever used. */
const paint: Painter = ({ arrays }) => {
  if (!['img', 'mask', 'gt'].every((key) => key in arrays)) {
    return undefined;
  }
  return Object.fromEntries(
    SHOWN.filter((key) => key in arrays).map((key) => [
      key,
      key.startsWith('pred') ? pasteForeground(arrays[key], arrays.img, arrays.mask) : arrays[key],
    ]),
  );
};

export const harmonyPainter = defineComponent({
  kind: 'painter',
  scope: 'limpid',
  name: 'HarmonyPainter',
  options: z.strictObject({}),
  create: () => paint,
});
