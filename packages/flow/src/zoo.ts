import type { ZooEntry } from '@limpid/core/zoo';

const OPENMMLAB = 'https://download.openmmlab.com';
const TORCHVISION = 'https://download.pytorch.org/models';

export const DEFAULT_MODEL = 'limpid-flow';

type Network = Pick<ZooEntry, 'architecture' | 'parameters'>;

const RAFT = { architecture: 'RAFT', parameters: 5_257_536 };
const RAFT_SMALL = { architecture: 'RAFT small', parameters: 990_162 };
const GMA = { architecture: 'GMA', parameters: 5_798_209 };

/**
 * Each licence is that of the publishing repository. Each score is the publisher's end-point error
 * on Sintel's clean pass.
 */
export const zoo: readonly ZooEntry[] = [
  {
    name: DEFAULT_MODEL,
    task: 'flow',
    architecture: 'CompactFlow',
    parameters: 31_658,
    licence: 'see its model card',
    weights: { bundled: new URL('../weights/limpid-flow.safetensors', import.meta.url) },
  },

  torchvision('large-ct-v1', RAFT, 'raft_large_C_T_V1-22a6c225.pth', unseen('1.44')),
  torchvision('large-ct-v2', RAFT, 'raft_large_C_T_V2-1bb1363a.pth', unseen('1.38')),
  torchvision('large-skht-v2', RAFT, 'raft_large_C_T_SKHT_V2-ff5fadd5.pth', 'Sintel test EPE 1.82'),
  torchvision('small-ct-v1', RAFT_SMALL, 'raft_small_C_T_V1-ad48884c.pth', unseen('2.12')),
  torchvision('small-ct-v2', RAFT_SMALL, 'raft_small_C_T_V2-01064c6d.pth', unseen('1.99')),

  mmflow('raft-things', RAFT, 'raft/raft_8x2_100k_flyingthings3d_400x720.pth', unseen('1.38')),
  mmflow('raft-mixed', RAFT, 'raft/raft_8x2_100k_mixed_368x768.pth', seen('0.63')),
  mmflow('gma-things', GMA, 'gma/gma_8x2_120k_flyingthings3d_400x720.pth', unseen('1.31')),
  mmflow('gma-mixed', GMA, 'gma/gma_8x2_120k_mixed_368x768.pth', seen('0.56')),
  mmflow(
    'pwcnet',
    { architecture: 'PWC-Net', parameters: 9_374_274 },
    'pwcnet/pwcnet_8x1_sfine_flyingthings3d_subset_384x768.pth',
    unseen('2.26'),
  ),
  mmflow(
    'irr-pwc',
    { architecture: 'IRR-PWC', parameters: 6_362_092 },
    'irr/irrpwc_8x1_sfine_half_flyingthings3d_subset_384x768.pth',
    unseen('1.79'),
  ),
  mmflow(
    'maskflownet-s',
    { architecture: 'MaskFlowNetS', parameters: 10_514_256 },
    'maskflownet/maskflownets_8x1_sfine_flyingthings3d_subset_384x768.pth',
    unseen('2.30'),
  ),
  mmflow(
    'maskflownet',
    { architecture: 'MaskFlowNet', parameters: 20_655_716 },
    'maskflownet/maskflownet_8x1_500k_flyingthings3d_subset_384x768.pth',
    unseen('2.23'),
  ),
  mmflow(
    'liteflownet',
    { architecture: 'LiteFlowNet', parameters: 5_377_917 },
    'liteflownet/liteflownet_8x1_500k_flyingthings3d_subset_384x768.pth',
    unseen('2.47'),
  ),
  mmflow(
    'liteflownet2',
    { architecture: 'LiteFlowNet2', parameters: 6_428_112 },
    'liteflownet2/liteflownet2_8x1_500k_flyingthing3d_subset_384x768.pth',
    unseen('2.35'),
  ),
  mmflow(
    'flownets',
    { architecture: 'FlowNetS', parameters: 38_676_506 },
    'flownet/flownets_8x1_sfine_sintel_384x448.pth',
    seen('1.93'),
  ),
  mmflow(
    'flownetc',
    { architecture: 'FlowNetC', parameters: 39_175_298 },
    'flownet/flownetc_8x1_sfine_flyingthings3d_subset_384x768.pth',
    unseen('2.74'),
  ),
  mmflow(
    'flownet2',
    { architecture: 'FlowNet2', parameters: 162_518_834 },
    'flownet2/flownet2_8x1_sfine_flyingthings3d_subset_384x768.pth',
    unseen('1.78'),
  ),

  {
    name: 'mmagic-spynet',
    task: 'flow',
    architecture: 'SPyNet',
    parameters: 1_440_300,
    licence: 'Apache-2.0',
    weights: hashed(`${OPENMMLAB}/mmediting/restorers/basicvsr/spynet_20210409-c6c1bd09.pth`),
  },
];

function mmflow(name: string, network: Network, path: string, score: string): ZooEntry {
  const weights = { url: `${OPENMMLAB}/mmflow/${path}` };
  return {
    name: `mmflow-${name}`,
    task: 'flow',
    ...network,
    licence: 'Apache-2.0',
    score,
    weights,
  };
}

function torchvision(name: string, network: Network, file: string, score: string): ZooEntry {
  return {
    name: `torchvision-raft-${name}`,
    task: 'flow',
    ...network,
    licence: 'unstated',
    score,
    weights: hashed(`${TORCHVISION}/${file}`),
  };
}

/** For a file whose name ends with the first digits of its hash. */
function hashed(url: string): ZooEntry['weights'] {
  return { url, sha256: /-(\w{8})\.pth$/.exec(url)?.[1] };
}

function unseen(error: string): string {
  return `Sintel train EPE ${error}`;
}

function seen(error: string): string {
  return `${unseen(error)}, trained on it`;
}
