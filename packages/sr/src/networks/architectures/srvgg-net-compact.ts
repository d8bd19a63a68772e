import type { Architecture, Shapes } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import { SRVGGNetCompact } from '../srvgg-net-compact.js';
import { describe } from './measuring.js';

export const srvggNetCompact: Architecture = {
  name: 'SRVGGNetCompact',
  signature: ['body.0.weight', 'body.0.bias', 'body.2.weight', 'body.2.bias'],

  measure(shapes, stated) {
    // Convolutions have the even numbers, and their activations the odd.
    const last = 2 * Math.floor(shapes.lengthOf('body') / 2);
    const numConv = last / 2 - 1;
    const [numFeat, numInCh] = shapes.of('body.0.weight', 4);
    for (let index = 2; index < last; index += 2) {
      shapes.expect(`body.${index}.weight`, [numFeat, numFeat, 3, 3]);
    }

    const head = `body.${last}.weight`;
    const [outputs] = shapes.of(head, 4);
    // Only a grey input can be added to an output with other channels.
    const statesColour = numInCh === 1 && typeof stated.num_out_ch === 'number';
    const numOutCh = statesColour ? Number(stated.num_out_ch) : numInCh;
    const upscale = Math.sqrt(outputs / numOutCh);
    if (!Number.isInteger(upscale) || !Number.isInteger(numOutCh) || upscale < 1) {
      shapes.refuse(head, `[${numOutCh} × scale², ${numFeat}, 3, 3]`);
    }
    shapes.expect(head, [outputs, numFeat, 3, 3]);

    const actType = compactActivation(shapes, stated.act_type);
    const options = { numInCh, numOutCh, numFeat, numConv, upscale, actType };
    return {
      config: {
        type: 'basicsr.SRVGGNetCompact',
        num_in_ch: numInCh,
        num_out_ch: numOutCh,
        num_feat: numFeat,
        num_conv: numConv,
        upscale,
        act_type: actType,
      },
      descriptor: describe(upscale, options, { size: 512, overlap: numConv + 2 }),
      create: () => new SRVGGNetCompact(options),
    };
  },
};

function compactActivation(shapes: Shapes, stated: unknown): 'prelu' | 'relu' | 'leakyrelu' {
  if (stated === 'prelu' || shapes.has('body.1.weight') || shapes.has('body.3.weight')) {
    return 'prelu';
  }
  if (stated === 'relu' || stated === 'leakyrelu') {
    return stated;
  }
  throw new LimpidError(
    'its activation is relu or leakyrelu, and weights cannot tell which. Save it with the right ' +
      `one: limpid convert IN OUT.safetensors --config "{type: SRVGGNetCompact, act_type: relu}"`,
  );
}
