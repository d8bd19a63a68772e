import type { ZooEntry } from '@limpid/core/zoo';

export const DEFAULT_MODEL = 'limpid-video-x4';

const MMAGIC_FILES = 'https://download.openmmlab.com/mmediting/restorers';
const BASICSR_OFFICIAL = 'https://drive.google.com/drive/folders/15DgDtfaLASQ3iAPJEVHQF49g9msexECG';
const VIDEOINR_FILE = 'https://drive.google.com/file/d/1JW_-ef_oHAmPZkssiXvOspIAn_poymK9/view';

type Network = Pick<ZooEntry, 'architecture' | 'parameters'>;

const EDVR_M = { architecture: 'EDVR-M x4', parameters: 3_300_131 };
const BASICVSR = { architecture: 'BasicVSR x4', parameters: 6_291_311 };
const BASICVSR_PP = { architecture: 'BasicVSR++ x4', parameters: 7_322_927 };

/** Each licence is that of the publishing repository. Each score is from its model zoo page. */
export const zoo: readonly ZooEntry[] = [
  {
    name: DEFAULT_MODEL,
    task: 'video-sr',
    architecture: 'CompactVSR x4',
    parameters: 534_714,
    licence: 'see its model card',
    score: 'Vid4 calendar 22.68 dB (Y)',
    weights: { bundled: new URL(`../weights/${DEFAULT_MODEL}.safetensors`, import.meta.url) },
  },

  mmagic(
    'edvr-m-reds',
    EDVR_M,
    'edvr/edvrm_x4_8x4_600k_reds_20210625-e29b71b5.pth',
    'REDS4 30.42 dB (RGB)',
  ),
  mmagic(
    'edvr-m-wotsa-reds',
    { ...EDVR_M, parameters: 2_996_259 },
    'edvr/edvrm_wotsa_x4_8x4_600k_reds_20200522-0570e567.pth',
    'REDS4 30.34 dB (RGB)',
  ),
  mmagic(
    'edvr-l-reds',
    { architecture: 'EDVR-L x4', parameters: 20_633_827 },
    'edvr/edvrl_c128b40_8x8_lr2e-4_600k_reds4_20220104-4509865f.pth',
    'REDS4 31.05 dB (RGB)',
  ),

  mmagic(
    'basicvsr-reds4',
    BASICVSR,
    'basicvsr/basicvsr_reds4_20120409-0e599677.pth',
    'REDS4 31.42 dB (RGB)',
  ),
  mmagic(
    'basicvsr-vimeo90k-bi',
    BASICVSR,
    'basicvsr/basicvsr_vimeo90k_bi_20210409-d2d8f760.pth',
    'Vid4 27.28 dB (Y)',
  ),
  mmagic(
    'basicvsr-vimeo90k-bd',
    BASICVSR,
    'basicvsr/basicvsr_vimeo90k_bd_20210409-0154dd64.pth',
    'Vid4 BD 27.98 dB (Y)',
  ),

  mmagic(
    'basicvsrpp-reds4',
    BASICVSR_PP,
    'basicvsr_plusplus/basicvsr_plusplus_c64n7_8x1_600k_reds4_20210217-db622b2f.pth',
    'REDS4 32.39 dB (RGB)',
  ),
  mmagic(
    'basicvsrpp-vimeo90k-bi',
    BASICVSR_PP,
    'basicvsr_plusplus/basicvsr_plusplus_c64n7_8x1_300k_vimeo90k_bi_20210305-4ef437e2.pth',
    'Vid4 27.79 dB (Y)',
  ),
  mmagic(
    'basicvsrpp-vimeo90k-bd',
    BASICVSR_PP,
    'basicvsr_plusplus/basicvsr_plusplus_c64n7_8x1_300k_vimeo90k_bd_20210305-ab315ab1.pth',
    'Vid4 BD 29.04 dB (Y)',
  ),

  mmagic(
    'realbasicvsr',
    { architecture: 'RealBasicVSR x4', parameters: 6_294_834 },
    'real_basicvsr/realbasicvsr_c64b20_1x30x8_lr5e-5_150k_reds_20211104-52f77c2c.pth',
    'NIQE 3.77 (Y)',
  ),

  basicSr(
    'edvr-l-deblur-reds',
    { architecture: 'EDVR-L x1', parameters: 23_602_019 },
    'EDVR_L_deblur_REDS_official-ca46bd8c.pth',
    'REDS4 34.80 dB (RGB)',
  ),
  basicSr(
    'duf-52-x4',
    { architecture: 'DUF-52 x4', parameters: 5_821_952 },
    'DUF_x4_52L_official-483d2c78.pth',
    'Vid4 BD 27.33 dB (Y)',
  ),
  basicSr(
    'duf-16-x4',
    { architecture: 'DUF-16 x4', parameters: 1_900_640 },
    'DUF_x4_16L_official-bf8f0cfa.pth',
  ),
  basicSr(
    'duf-16-x3',
    { architecture: 'DUF-16 x3', parameters: 1_805_468 },
    'DUF_x3_16L_official-34ce53ec.pth',
  ),

  {
    name: 'videoinr',
    task: 'video-sr',
    architecture: 'VideoINR',
    parameters: 10_978_615,
    licence: 'none stated',
    weights: { page: VIDEOINR_FILE, item: 'latest_G.pth', file: 'videoinr.pth' },
  },
];

function basicSr(name: string, network: Network, file: string, score?: string): ZooEntry {
  const weights = { page: BASICSR_OFFICIAL, item: file, file };
  return { name, task: 'video-sr', ...network, licence: 'Apache-2.0', score, weights };
}

function mmagic(name: string, network: Network, path: string, score: string): ZooEntry {
  // OpenMMLab ends a file's name with the first digits of its hash.
  const sha256 = /-(\w{8})\.pth$/.exec(path)?.[1];
  const weights = { url: `${MMAGIC_FILES}/${path}`, sha256 };
  const facts = { task: 'video-sr', ...network, licence: 'Apache-2.0', score };
  return { name: `mmagic-${name}`, ...facts, weights };
}
