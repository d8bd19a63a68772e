import type { TaskDialects } from '@limpid/engine/config';

import * as basicsr from './basicsr.js';
import * as edvr from './edvr.js';
import * as mmediting from './mmediting.js';

/** The names that other projects' configs give to super-resolution models and datasets. */
export const dialects: TaskDialects = {
  basicsrModels: {
    SRModel: basicsr.srModel,
    SwinIRModel: basicsr.srModel,
    SRGANModel: basicsr.ganModel,
    ESRGANModel: basicsr.ganModel,
    RealESRNetModel: basicsr.realEsrnetModel,
    RealESRGANModel: basicsr.realEsrganModel,
  },
  basicsrDatasets: {
    PairedImageDataset: basicsr.pairedImageDataset,
    RealESRGANDataset: basicsr.realEsrganDataset,
  },
  edvrModels: { sr: edvr.srModel },
  edvrDatasets: { LQGT: edvr.pairedDataset },
  mmcvModels: { BasicRestorer: mmediting.basicRestorer },
  mmcvDatasets: {
    SRFolderDataset: mmediting.pairedDataset,
    SRAnnotationDataset: mmediting.pairedDataset,
  },
};
