import type { Adapter } from '../adapter.js';
import { configAdapters } from './config.js';
import { kernelSpaceAdapters } from './deblur-kernel-space.js';
import { deblurOptimisationAdapters } from './deblur-optimisation.js';
import { dfdNetAdapter } from './dfdnet.js';
import { flowFieldAdapters } from './flow-field.js';
import { flowLossAdapters } from './flow-losses.js';
import { flowTrainingAdapters } from './flow-training.js';
import { flowPyramidAdapters } from './flow-pyramids.js';
import { raftAdapters } from './flow-raft.js';
import { adaAdapter } from './gan-ada.js';
import { harmonizationInferenceAdapters } from './harmonization-inference.js';
import { harmonizationNetworkAdapters } from './harmonization-networks.js';
import { hggtAdapters } from './hggt.js';
import { harmonizationTrainingAdapters } from './harmonization-training.js';
import { opsAdapters } from './ops.js';
import { optimAdapters } from './optim.js';
import { generativeMetricAdapters } from './generative-metrics.js';
import { lossAdapters } from './losses.js';
import { metricAdapters } from './metrics.js';
import { photorealismNetworkAdapters } from './photorealism-networks.js';
import { photorealismDataAdapters } from './photorealism-data.js';
import { pixelAdapters } from './pixels.js';
import { videoDataAdapters } from './video-data.js';
import { recurrentAdapters } from './video-recurrent.js';
import { srNetworkAdapters } from './sr-networks.js';
import { srTrainingAdapters } from './sr-training.js';
import { windowAdapters } from './video-windows.js';
import { styleGanAdapters } from './gan-style.js';
import { ganFamilyAdapters } from './gan-families.js';

export const adapters: readonly Adapter[] = [
  // One group a line.
  ...flowTrainingAdapters,
  ...flowLossAdapters,
  ...flowFieldAdapters,
  ...deblurOptimisationAdapters,
  ...configAdapters,
  ...opsAdapters,
  ...optimAdapters,
  ...lossAdapters,
  ...pixelAdapters,
  ...photorealismDataAdapters,
  ...metricAdapters,
  ...generativeMetricAdapters,
  ...srNetworkAdapters,
  dfdNetAdapter,
  ...kernelSpaceAdapters,
  adaAdapter,
  ...srTrainingAdapters,
  ...flowPyramidAdapters,
  ...raftAdapters,
  ...videoDataAdapters,
  ...recurrentAdapters,
  ...windowAdapters,
  ...styleGanAdapters,
  ...ganFamilyAdapters,
  ...harmonizationTrainingAdapters,
  ...hggtAdapters,
  ...photorealismNetworkAdapters,
  ...harmonizationNetworkAdapters,
  ...harmonizationInferenceAdapters,
];
