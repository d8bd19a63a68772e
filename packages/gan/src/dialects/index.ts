import type { TaskDialects } from '@limpid/engine/config';

import { styleGan2Model } from './basicsr.js';

/** The names that other projects' configs give to generative models. */
export const dialects: TaskDialects = { basicsrModels: { StyleGAN2Model: styleGan2Model } };
