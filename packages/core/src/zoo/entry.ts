/** Weights that ship inside a package. */
export interface BundledWeights {
  readonly bundled: URL;
}

/** Weights with an address that serves the file itself. */
export interface DownloadableWeights {
  readonly url: string;
  /** The SHA-256 in hex, or its first digits, where the publisher gives them. */
  readonly sha256?: string;
}

/** Weights on a file-sharing site, which a person has to fetch with a browser. */
export interface SharedWeights {
  readonly page: string;
  /** What to look for on that page. */
  readonly item: string;
  /** The file's name in the cache and on a mirror. */
  readonly file: string;
}

/** A pretrained model that `--model` knows by name. */
export interface ZooEntry {
  readonly name: string;
  readonly task: string;
  readonly architecture: string;
  /** How many numbers the network holds. */
  readonly parameters: number;
  readonly licence: string;
  /** As its authors publish it, with its dataset and metric. */
  readonly score?: string;
  readonly weights: BundledWeights | DownloadableWeights | SharedWeights;
}
