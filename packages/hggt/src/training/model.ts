import { componentConfig, defineComponent } from '@limpid/core/registry';
import { networkSource } from '@limpid/engine/runner';
import { architectures } from '@limpid/sr/networks';
import { basicsrTraining } from '@limpid/sr/training';

import { LocNet } from '../networks/loc-net.js';
import { ExampleMaker, exampleOptions } from './example-maker.js';
import { createGuidedTrainer } from './guided-trainer.js';

const options = exampleOptions
  .extend({
    ...basicsrTraining.ganOptions.shape,
    networkD: componentConfig.optional(),
    ganOpt: componentConfig.optional(),
    /** The distance of the loss on artifacts. */
    ldlOpt: componentConfig.optional(),
    /** The distance of the loss on negative versions. */
    negOpt: componentConfig.optional(),
    /** AdaTarget's network, which aligns the output before the pixel loss. */
    networkLoc: componentConfig.optional(),
  })
  .refine(({ gtSize, scale }) => gtSize % scale === 0, 'gt_size must be a multiple of scale')
  .refine(
    ({ networkD, ganOpt }) => !networkD === !ganOpt,
    'give both network_d and gan_opt, or neither',
  )
  .refine(
    ({ ldlOpt, emaDecay }) => !ldlOpt || emaDecay > 0,
    'ldl_opt compares with the averaged generator, so it needs an ema_decay above 0',
  )
  .refine(({ networkLoc, pixelOpt }) => !networkLoc || pixelOpt, 'network_loc needs a pixel_opt')
  .refine(
    ({ networkLoc, gtSize }) => !networkLoc || gtSize % LocNet.pieceSide === 0,
    `with network_loc, gt_size must be a multiple of ${LocNet.pieceSide}`,
  );

/** Every recipe of HGGT: it degrades the originals, and trains towards what the dataset draws. */
export const hggtModel = defineComponent({
  kind: 'model',
  scope: 'hggt',
  name: 'HGGTModel',
  options,

  create(given, context) {
    const { networkD, ganOpt, ldlOpt, negOpt, networkLoc } = given;
    const parts = basicsrTraining.partsOf(given, context);
    const adversary =
      networkD && ganOpt && basicsrTraining.adversaryOf({ ...given, networkD, ganOpt }, context);

    // A config with no loss only tests, and so is spared the pool's memory.
    const trains = (parts.pixelLoss ?? parts.perceptualLoss ?? adversary) !== undefined;
    const hasNegatives = negOpt !== undefined;
    const pairMaker = trains ? new ExampleMaker(given, { hasNegatives }) : undefined;

    return createGuidedTrainer(
      { ...parts, driver: { ...parts.driver, architectures }, pairMaker },
      adversary,
      {
        artifact: ldlOpt && context.build('loss', ldlOpt, 'ldl_opt'),
        negative: negOpt && context.build('loss', negOpt, 'neg_opt'),
        locator: networkLoc && networkSource(networkLoc, 'network_loc', context),
      },
    );
  },
});
