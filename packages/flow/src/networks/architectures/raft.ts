import { isRecord, parseOptions } from '@limpid/core/registry';
import type { Architecture, Measurement, Shapes } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import type { FlowNetwork } from '../flow-network.js';
import { STRIDE } from '../raft/encoder.js';
import { options } from '../raft/options.js';
import { RAFT } from '../raft/raft.js';
import { describeFlow } from './descriptor.js';
import { fromAuthorsRaft, fromTorchvisionRaft } from './raft-keys.js';

type Section = Readonly<Record<string, unknown>>;

/** MMFlow's RAFT and the authors' differ in ways that leave no trace in the shapes. */
type Lineage = 'mmflow' | 'authors';

const LOOKUP_LAYER = 'decoder.encoder.corr_net.0.conv.weight';
const FIRST_GATE = 'decoder.gru.conv_z.0.conv.weight';
const FLOW_HEAD = 'decoder.flow_pred.layers.0.conv.weight';
const QUERIES_AND_KEYS = 'decoder.attn.to_qk.weight';
const POSITIONS = 'decoder.attn.pos_emb.rel_height.weight';

/** In order of likelihood: every published model has four. */
const LEVEL_COUNTS = [4, 3, 2, 1, 5, 6];

const signature = ['encoder.conv1.weight', 'context.conv1.weight', LOOKUP_LAYER, FIRST_GATE];

/** Keys that are already MMFlow's fit both, and so go to the first. */
export const raftArchitectures: readonly Architecture<FlowNetwork>[] = [
  {
    name: 'RAFT',
    signature,
    measure: (shapes, stated) => measureRaft(shapes, stated, 'mmflow'),
  },
  {
    name: 'RAFT',
    signature,
    keyMaps: [fromAuthorsRaft, fromTorchvisionRaft],
    measure: (shapes, stated) => measureRaft(shapes, stated, 'authors'),
  },
];

function measureRaft(shapes: Shapes, stated: Section, lineage: Lineage): Measurement<FlowNetwork> {
  const [hidden] = shapes.of(FIRST_GATE, 4);
  const measured: Record<string, Section> = {
    encoder: measureEncoder(shapes, 'encoder', lineage),
    cxt_encoder: measureEncoder(shapes, 'context', lineage),
    decoder: measureDecoder(shapes, stated.decoder),
  };
  const sections = Object.entries(measured).map(([key, section]): [string, Section] => {
    const given = isRecord(stated[key]) ? stated[key] : {};
    // A section with a type is whole, and what it leaves out has its default.
    return [key, 'type' in given ? given : { ...section, ...given }];
  });

  const others = Object.entries(stated).filter(([key]) => key !== 'type');
  const entry = {
    h_channels: hidden,
    cxt_channels: shapes.of('context.conv2.weight', 4)[0] - hidden,
    channel_order: lineage === 'authors' ? 'rgb' : 'bgr',
    ...Object.fromEntries([...others, ...sections]),
  };
  const settings = parseOptions(options, entry);
  return {
    config: { type: 'mmflow.RAFT', ...entry },
    descriptor: describeFlow(STRIDE),
    create: () => new RAFT(settings),
  };
}

function measureEncoder(shapes: Shapes, part: 'encoder' | 'context', lineage: Lineage): Section {
  const width = (layer: string): number => shapes.of(`${part}.${layer}.weight`, 4)[0];
  const isSmall = shapes.has(`${part}.res_layer1.0.conv3.weight`);
  // Instance normalisation has no weights, so it looks the same as none.
  const weightless = lineage === 'authors' && part === 'context' ? null : { type: 'IN' };

  return {
    type: 'RAFTEncoder',
    net_type: isSmall ? 'Small' : 'Basic',
    stem_channels: width('conv1'),
    base_channels: [1, 2, 3].map((stage) => width(`res_layer${stage}.0.conv1`)),
    out_channels: width('conv2'),
    norm_cfg: shapes.has(`${part}.bn1.running_mean`) ? { type: 'BN' } : weightless,
    ...(isSmall && lineage === 'authors' && { branch_relu: true }),
  };
}

function measureDecoder(shapes: Shapes, stated: unknown): Section {
  const given = isRecord(stated) ? stated : {};
  return {
    type: 'RAFTDecoder',
    net_type: shapes.has('decoder.mask_pred.predict_layer.weight') ? 'Basic' : 'Small',
    ...measureLookup(shapes),
    gru_type: shapes.has('decoder.gru.conv_z.1.conv.weight') ? 'SeqConv' : 'Conv',
    feat_channels: shapes.of(FLOW_HEAD, 4)[0],
    act_cfg: { type: 'ReLU' },
    ...(shapes.has(QUERIES_AND_KEYS) && measureAttention(shapes, given)),
  };
}

function measureLookup(shapes: Shapes): Section {
  const [, windows] = shapes.of(LOOKUP_LAYER, 4);
  const radiusOf = (levels: number): number => (Math.sqrt(windows / levels) - 1) / 2;
  const levels = LEVEL_COUNTS.find((count) => Number.isInteger(radiusOf(count)));
  return levels === undefined
    ? shapes.refuse(LOOKUP_LAYER, 'one with levels × (2 · radius + 1)² inputs')
    : { num_levels: levels, radius: radiusOf(levels) };
}

function measureAttention(shapes: Shapes, stated: Section): Section {
  const [outputs, inputs] = shapes.of(QUERIES_AND_KEYS, 4);
  const attention = { type: 'GMADecoder', heads: outputs / (2 * inputs) };
  if (!shapes.has(POSITIONS)) {
    return attention;
  }

  if (!('position_only' in stated || 'type' in stated)) {
    throw new LimpidError(
      "it holds a GMA with positions, and its weights cannot tell MMFlow's p-only from its plus-p. " +
        'Say which with "limpid convert IN OUT.safetensors --config ' +
        `'{type: RAFT, decoder: {position_only: true}}'", or with false for plus-p.`,
    );
  }
  return { ...attention, max_pos_size: (shapes.of(POSITIONS, 2)[0] + 1) / 2 };
}
