// These stand apart, so that `--help` can list them without loading the network.

export const MODES = ['tiles', 'full', 'lut'] as const;
export type Mode = (typeof MODES)[number];

export const EDGES = ['hard', 'soft'] as const;
export type Edges = (typeof EDGES)[number];
