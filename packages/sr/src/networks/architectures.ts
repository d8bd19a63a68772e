/** How each network is told from a state dict, sized from its shapes, and tiled. */
import type { Architecture, Descriptor, KeyMap, Shapes } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import { CompactResNet } from './compact-res-net.js';
import { MSRResNet } from './msr-res-net.js';
import { RRDBNet } from './rrdb-net.js';
import { SRVGGNetCompact } from './srvgg-net-compact.js';

/**
 * RRDBNet sees 15 pixels further with every block, 349 in all. But a path is scaled by 0.2 in each
 * dense block that it crosses, and one that reaches beyond this many pixels crosses at least six.
 */
const RRDB_CONTEXT = 32;

const srvggNetCompact: Architecture = {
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

/** Later releases of ESRGAN, and BSRGAN. */
const fromEsrgan = renaming([
  [/^RRDB_trunk\.(\d+)\.RDB(\d)\./, 'body.$1.rdb$2.'],
  [/^trunk_conv\./, 'conv_body.'],
  [/^upconv(\d)\./, 'conv_up$1.'],
  [/^HRconv\./, 'conv_hr.'],
]);

/** ESRGAN's first release, one long sequence, which most community models still follow. */
const fromSequentialEsrgan = renaming([
  [/^model\.0\./, 'conv_first.'],
  [/^model\.1\.sub\.(\d+)\.RDB(\d)\.conv(\d)\.0\./, 'body.$1.rdb$2.conv$3.'],
  [/^model\.1\.sub\.\d+\.(?=weight|bias)/, 'conv_body.'],
  [/^model\.3\./, 'conv_up1.'],
  [/^model\.6\./, 'conv_up2.'],
  [/^model\.8\./, 'conv_hr.'],
  [/^model\.10\./, 'conv_last.'],
]);

const rrdbNet: Architecture = {
  name: 'RRDBNet',
  signature: weightsOf('conv_first', 'body.0.rdb1.conv1', 'conv_body', 'conv_up2', 'conv_last'),
  keyMaps: [fromEsrgan, fromSequentialEsrgan],

  measure(shapes, stated) {
    const [numFeat, folded] = shapes.of('conv_first.weight', 4);
    const [numOutCh] = shapes.of('conv_last.weight', 4);
    const [numGrowCh] = shapes.of('body.0.rdb1.conv1.weight', 4);
    const numBlock = shapes.lengthOf('body');
    for (let block = 0; block < numBlock; block++) {
      shapes.expect(`body.${block}.rdb1.conv4.weight`, [numGrowCh, numFeat + 3 * numGrowCh, 3, 3]);
      shapes.expect(`body.${block}.rdb1.conv5.weight`, [numFeat, numFeat + 4 * numGrowCh, 3, 3]);
    }

    // Folding multiplies the input's channels, which unless stated are taken to be the output's.
    const statedScale = stated.scale ?? stated.upscale_factor;
    const scale =
      ([1, 2, 4] as const).find((choice) => {
        const channels = folded / (4 / choice) ** 2;
        const isMeant = statedScale === undefined ? channels === numOutCh : choice === statedScale;
        return isMeant && Number.isInteger(channels);
      }) ?? 4;
    const fold = 4 / scale;
    const numInCh = folded / fold ** 2;

    const options = { numInCh, numOutCh, scale, numFeat, numBlock, numGrowCh };
    const context = Math.min(15 * numBlock + 4, RRDB_CONTEXT);
    return {
      config: {
        type: 'basicsr.RRDBNet',
        num_in_ch: numInCh,
        num_out_ch: numOutCh,
        scale,
        num_feat: numFeat,
        num_block: numBlock,
        num_grow_ch: numGrowCh,
      },
      descriptor: describe(scale, options, { size: 256 * fold, overlap: context * fold }, fold),
      create: () => new RRDBNet(options),
    };
  },
};

const msrResNet: Architecture = {
  name: 'MSRResNet',
  signature: weightsOf('conv_first', 'body.0.conv1', 'body.0.conv2', 'upconv1', 'conv_hr'),

  measure(shapes) {
    const [numFeat, numInCh] = shapes.of('conv_first.weight', 4);
    const [numOutCh] = shapes.of('conv_last.weight', 4);
    const numBlock = shapes.lengthOf('body');
    for (let block = 0; block < numBlock; block++) {
      shapes.expect(`body.${block}.conv1.weight`, [numFeat, numFeat, 3, 3]);
    }

    const triples = shapes.of('upconv1.weight', 4)[0] === 9 * numFeat;
    const shufflesTwice = shapes.has('upconv2.weight') || shapes.has('upconv2.bias');
    const upscale = shufflesTwice ? 4 : triples ? 3 : 2;

    const options = { numInCh, numOutCh, numFeat, numBlock, upscale } as const;
    return {
      config: {
        type: 'basicsr.MSRResNet',
        num_in_ch: numInCh,
        num_out_ch: numOutCh,
        num_feat: numFeat,
        num_block: numBlock,
        upscale,
      },
      descriptor: describe(upscale, options, { size: 256, overlap: 2 * numBlock + 3 }),
      create: () => new MSRResNet(options),
    };
  },
};

const compactResNet: Architecture = {
  name: 'CompactResNet',
  signature: weightsOf('conv_first', 'body.0.conv1', 'body.0.conv2', 'conv_shuffle'),

  measure(shapes) {
    const [numFeat, numCh] = shapes.of('conv_first.weight', 4);
    const numBlock = shapes.lengthOf('body');
    for (let block = 0; block < numBlock; block++) {
      shapes.expect(`body.${block}.conv1.weight`, [numFeat, numFeat, 3, 3]);
    }

    const upscale = Math.sqrt(shapes.of('conv_shuffle.weight', 4)[0] / numCh);
    if (!Number.isInteger(upscale) || upscale < 1) {
      shapes.refuse('conv_shuffle.weight', `[${numCh} × scale², ${numFeat}, 3, 3]`);
    }

    const channels = { numInCh: numCh, numOutCh: numCh };
    return {
      config: {
        type: 'limpid.CompactResNet',
        num_ch: numCh,
        num_feat: numFeat,
        num_block: numBlock,
        upscale,
      },
      descriptor: describe(upscale, channels, { size: 512, overlap: 2 * numBlock + 2 }),
      create: () => new CompactResNet({ numCh, numFeat, numBlock, upscale }),
    };
  },
};

export const architectures: readonly Architecture[] = [
  compactResNet,
  srvggNetCompact,
  rrdbNet,
  msrResNet,
];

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

function describe(
  scale: number,
  { numInCh, numOutCh }: { numInCh: number; numOutCh: number },
  tiling: Descriptor['tiling'],
  sizeMultiple = 1,
): Descriptor {
  const channels = { inputChannels: numInCh, outputChannels: numOutCh };
  return { task: 'sr', scale, ...channels, sizeMultiple, tiling };
}

function weightsOf(...layers: string[]): string[] {
  return layers.map((layer) => `${layer}.weight`);
}

function renaming(rules: readonly [RegExp, string][]): KeyMap {
  return (key) => rules.reduce((name, [pattern, spelling]) => name.replace(pattern, spelling), key);
}
