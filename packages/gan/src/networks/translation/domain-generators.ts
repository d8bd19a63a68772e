import { type AnyModule, Module } from '@limpid/core/nn';
import {
  componentConfig,
  ConfigError,
  type ConfigPlace,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import { didYouMean, LimpidError } from '@limpid/fileio/base';
import type { Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import type { Inference } from '../blocks/inference.js';
import { type Geometry, TranslationGenerator } from './translation-generator.js';

/** A domain's name is a part of its weights' keys. */
export const domainName = z.string().regex(/^[^./]+$/, 'a domain needs a name without "." or "/"');

export const options = z.strictObject({
  generator: componentConfig,
  /** The domains that can be translated to. */
  domains: z.array(domainName).min(1),
  /** MMagic's files do not record one. */
  defaultDomain: domainName.optional(),
});

/** A generator for each domain, under its name: one in Pix2Pix, and two in CycleGAN. */
export class DomainGenerators extends Module<
  [images: Tensor4D, domain?: string, inference?: Inference]
> {
  readonly channelOrder = 'BGR';
  readonly domains: readonly string[];
  /** Where to translate when nothing is said, if that is plain. */
  readonly defaultDomain: string | undefined;
  private readonly byDomain: ReadonlyMap<string, TranslationGenerator>;

  constructor(
    { domains, defaultDomain }: Omit<z.output<typeof options>, 'generator'>,
    create: () => TranslationGenerator,
  ) {
    super();
    this.domains = domains;
    this.defaultDomain = defaultDomain ?? (domains.length === 1 ? domains[0] : undefined);
    this.byDomain = new Map(domains.map((domain) => [domain, create()]));
  }

  get geometry(): Geometry {
    return this.byDomain.get(this.domains[0])!.geometry;
  }

  /** Checks the domain that a user names, or gives the default. */
  resolve(domain = this.defaultDomain): string {
    const { domains } = this;
    const choices = domains.map((each) => `"${each}"`).join(' or ');
    if (domain === undefined) {
      throw new LimpidError(`the model translates both ways. Set "to" (--to) to ${choices}.`);
    }
    if (!domains.includes(domain)) {
      throw new LimpidError(
        `the model translates to ${choices}, not to "${domain}".${didYouMean(domain, domains)}`,
      );
    }
    return domain;
  }

  protected forward(images: Tensor4D, domain?: string, inference?: Inference): Tensor4D {
    return this.byDomain.get(this.resolve(domain))!.call(images, inference);
  }

  protected override fields(): Iterable<[string, TranslationGenerator]> {
    return this.byDomain;
  }
}

export function asTranslationGenerator(
  network: AnyModule,
  place: ConfigPlace,
): TranslationGenerator {
  if (!(network instanceof TranslationGenerator)) {
    network.dispose();
    throw new ConfigError(place, 'must translate images: a UnetGenerator or a ResnetGenerator.');
  }
  return network;
}

export const domainGenerators = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'DomainGenerators',
  options,
  create: (given, context) =>
    new DomainGenerators(given, () =>
      asTranslationGenerator(
        context.build('network', given.generator, 'generator') as AnyModule,
        placeWithin(context, 'generator'),
      ),
    ),
});
