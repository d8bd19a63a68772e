import type { ZooEntry } from '@limpid/core/zoo';

export const DEFAULT_FACE_MODEL = 'dfdnet';
export const DEFAULT_DICTIONARY = 'dfdnet-dictionary';

const BASICSR_OFFICIAL = 'https://drive.google.com/drive/folders/15DgDtfaLASQ3iAPJEVHQF49g9msexECG';

export const faceZoo: readonly ZooEntry[] = [
  official(DEFAULT_FACE_MODEL, 'DFDNet', 113_313_987, 'DFDNet_official-d1fa5650.pth'),
  // Counted from the authors' code: 512 entries of parts that are 80, 80, 50 and 110 pixels a side.
  official(DEFAULT_DICTIONARY, 'DFDNet dictionary', 799_277_056, 'DFDNet_dict_512-f79685f0.pth'),
];

/** BasicSR publishes the files, and states this licence for the project that they come from. */
function official(name: string, architecture: string, parameters: number, file: string): ZooEntry {
  const weights = { page: BASICSR_OFFICIAL, item: file, file };
  const licence = 'CC-BY-NC-SA-4.0';
  return { name, task: 'face-restoration', architecture, parameters, licence, weights };
}
