import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { components, type KernelSpace } from '@limpid/deblur/networks';
import { klTerm } from '@limpid/deblur/training';
import { CharbonnierLoss } from '@limpid/losses';
import {
  add,
  mul,
  reshape,
  type Tensor,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';

import type { Subject, TensorAdapter } from '../adapter.js';

const source = 'VinAIResearch/blur-kernel-space-exploring';

type Images = Record<string, Tensor4D>;

function kernelWizard(args: object, run: (wizard: KernelSpace, inputs: Images) => Images): Subject {
  const module = withoutInitialisation(() =>
    new Registry(components).build('network', { type: 'KernelWizard', ...args }),
  ) as KernelSpace;
  const each = (images: Record<string, Tensor>, change: (x: Tensor4D) => Tensor4D): Images =>
    Object.fromEntries(Object.entries(images).map(([name, x]) => [name, change(x as Tensor4D)]));
  return {
    module,
    run: (inputs) => each(run(module, each(inputs, toChannelsLast)), toChannelsFirst),
  };
}

export const kernelSpaceAdapters: TensorAdapter[] = [
  {
    source,
    type: 'KernelWizard',
    nameEnding: '-vae',
    create: ({ args }) =>
      kernelWizard(args, (wizard, { sharp, blur, noise }) => {
        const { mean, sigma } = wizard.call(sharp, blur);
        return { mean, sigma, reblurred: wizard.adaptKernel(sharp, add(mean, mul(sigma, noise))) };
      }),
  },
  {
    source,
    type: 'KernelWizard',
    create: ({ args }) =>
      kernelWizard(args, (wizard, { sharp, blur, target, kernel }) => ({
        extracted: wizard.call(sharp, blur).mean,
        blurred: wizard.adaptKernel(target, kernel),
      })),
  },
  {
    source,
    type: 'CharbonnierLoss, KL term',
    create({ args }) {
      const charbonnier = new CharbonnierLoss({ eps: args.eps as number, reduction: 'sum' });
      return {
        run: ({ a, b, mean, sigma }) => ({
          charbonnier: reshape(charbonnier.call(a, b), [1]),
          kl: reshape(klTerm(mean, sigma), [1]),
        }),
      };
    },
  },
];
