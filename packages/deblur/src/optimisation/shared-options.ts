/** Keys that the option files of both methods have. */
import { unused } from '@limpid/core/registry';
import { z } from 'zod';

import { imageDipOptions } from '../networks/priors/image-dip.js';
import { kernelDipOptions } from '../networks/priors/kernel-dip.js';
import { kernelSpaceSection } from '../option-files.js';

const side = z.int().positive();

export const rate = z.number().positive();
export const count = z.int().nonnegative();

export const imageDipSection = imageDipOptions
  // The original reads none of these.
  .extend({ nf: unused, norm: unused, paddingType: unused })
  .prefault({})
  .meta({ configKey: 'ImageDIP' });

export const sharedKeys = {
  imgSize: z.tuple([side, side]).optional(),
  warmupKPath: z.string().optional(),
  regNoiseStd: z.number().nonnegative().default(0.001),
  kernelWizard: kernelSpaceSection,
  kernelDip: kernelDipOptions
    .extend({
      /** It can only be the kernel space's. */
      kernelDim: z.int().positive().optional(),
      paddingType: z.literal('reflect').optional(),
      useDropout: z.literal(false).optional(),
      norm: z.literal('none').optional(),
    })
    .prefault({})
    .meta({ configKey: 'KernelDIP' }),
};
