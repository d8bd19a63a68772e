import type { AnyModule } from '@limpid/core/nn';
import {
  type BuildContext,
  type Component,
  componentConfig,
  defineComponent,
  placeWithin,
  unused,
} from '@limpid/core/registry';
import { networkSource } from '@limpid/engine/runner';
import { z } from 'zod';

import {
  asTranslationGenerator,
  domainName,
} from '../../networks/translation/domain-generators.js';
import { preprocessorBuilder } from '../trainers/gan-parts.js';
import { CycleGAN } from './cyclegan.js';
import { Pix2Pix } from './pix2pix.js';
import type { TranslationParts } from './translation-trainer.js';

const weight = z.number().nonnegative();
const twoDomains = z
  .array(domainName)
  .length(2)
  .refine(([first, second]) => first !== second, 'the two domains need different names');

const shared = z.strictObject({
  generator: componentConfig,
  discriminator: componentConfig.optional(),
  dataPreprocessor: z.looseObject({ dataKeys: unused }).default({}),
  relatedDomains: twoDomains,
  reachableDomains: z.array(domainName),
  defaultDomain: domainName,
  discriminatorSteps: z.int().positive().default(1),
  discInitSteps: z.int().nonnegative().default(0),
  realImgKey: unused,
});

type Shared = z.output<typeof shared>;

const NESTING =
  'default_domain must be one of reachable_domains, and those must be among related_domains';

function domainsNest({ relatedDomains, reachableDomains, defaultDomain }: Shared): boolean {
  return (
    reachableDomains.includes(defaultDomain) &&
    reachableDomains.every((domain) => relatedDomains.includes(domain))
  );
}

const pix2pix = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'Pix2Pix',
  options: shared
    .extend({
      reachableDomains: z.array(domainName).length(1),
      lossConfig: z.strictObject({ pixelLossWeight: weight.default(100) }).prefault({}),
    })
    .refine(domainsNest, NESTING),
  create: (given, context) =>
    new Pix2Pix(partsOf(given, context), given.lossConfig.pixelLossWeight),
});

const cycleGan = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'CycleGAN',
  options: shared
    .extend({
      reachableDomains: twoDomains,
      bufferSize: z.int().nonnegative().default(50),
      lossConfig: z
        .strictObject({ cycleLossWeight: weight.default(10), idLossWeight: weight.default(0.5) })
        .prefault({}),
    })
    .refine(domainsNest, NESTING),
  create: (given, context) =>
    new CycleGAN(partsOf(given, context), { bufferSize: given.bufferSize, ...given.lossConfig }),
});

export const translationModels: readonly Component[] = [pix2pix, cycleGan];

function partsOf(given: Shared, context: BuildContext): TranslationParts {
  const { defaultDomain, discriminatorSteps, discInitSteps } = given;
  const { dataKeys, ...preprocessor } = given.dataPreprocessor;
  const source = networkSource<AnyModule>(given.generator, 'generator', context);

  return {
    generator: {
      ...source,
      build: () => asTranslationGenerator(source.build(), placeWithin(context, 'generator')),
    },
    discriminator:
      given.discriminator && networkSource(given.discriminator, 'discriminator', context),
    preprocessor: preprocessorBuilder(preprocessor, context)({ channelOrder: 'BGR' }),
    domains: given.relatedDomains,
    targets: given.reachableDomains,
    defaultDomain,
    discriminatorSteps,
    discInitSteps,
  };
}
