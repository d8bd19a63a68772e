import { unused } from '@limpid/core/registry';
import { z } from 'zod';

const norm = z.enum(['none', 'instance', 'batch']).default('none');

/** The extractor doubles its width five times. */
const MOST_WIDENING = 32;

/** The defaults are those of the released checkpoints. */
export const kernelWizardOptions = z
  .strictObject({
    inputNc: z.int().positive().default(3),
    nf: z.int().positive().default(64),
    frontRBs: z.int().nonnegative().default(10).meta({ configKey: 'front_RBs' }),
    backRBs: z.int().nonnegative().default(20).meta({ configKey: 'back_RBs' }),
    kernelDim: z.int().positive().default(512),
    useVae: z.boolean().default(false),
    kernelExtractor: z
      .strictObject({
        norm,
        useSharp: z.boolean().default(true),
        nBlocks: z.int().nonnegative().default(4),
        paddingType: z.enum(['reflect', 'replicate', 'zero']).default('reflect'),
        useDropout: z.boolean().default(false),
      })
      .prefault({})
      .meta({ configKey: 'KernelExtractor' }),
    adapter: z
      .strictObject({ norm, useDropout: unused })
      .prefault({})
      .meta({ configKey: 'Adapter' }),
    nFrames: unused.meta({ configKey: 'N_frames' }),
    imgSize: unused,
  })
  .refine(
    ({ nf, kernelDim, useVae }) => (useVae ? 2 : 1) * kernelDim <= MOST_WIDENING * nf,
    `kernel_dim can be at most ${MOST_WIDENING} times nf, or ${MOST_WIDENING / 2} times with use_vae`,
  );

export type KernelWizardOptions = z.input<typeof kernelWizardOptions>;
export type Settings = z.output<typeof kernelWizardOptions>;
