import { loadNetwork } from '@limpid/core/weights';
import { resolveModel, type ResolveOptions } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { add, div, mul, sub, tensor, tidy } from '@limpid/ops';

import { dfdNetArchitecture } from '../networks/dfdnet/architecture.js';
import type { DFDNet } from '../networks/dfdnet/dfd-net.js';
import { PartDictionary } from '../networks/dfdnet/dictionary.js';
import { FACE_SIDE, type PartBoxes } from '../networks/dfdnet/parts.js';
import { faceZoo } from './zoo.js';

/** DFDNet with its dictionary, as a function of aligned faces. */
export class FaceModel {
  private loaded: { network: DFDNet; dictionary: PartDictionary } | undefined;

  private constructor(network: DFDNet, dictionary: PartDictionary) {
    this.loaded = { network, dictionary };
  }

  /** Each of the two is a name from the zoo or a file. */
  static async load(
    model: string,
    dictionary: string,
    options: ResolveOptions,
  ): Promise<FaceModel> {
    const [weightsFile, dictionaryFile] = await resolveAll([model, dictionary], options);
    const { network } = await loadNetwork(weightsFile, [dfdNetArchitecture]);
    try {
      return new FaceModel(network, await PartDictionary.read(dictionaryFile));
    } catch (error) {
      network.dispose();
      throw error;
    }
  }

  async restore(face: Float32Array, boxes: PartBoxes): Promise<Float32Array> {
    const { network, dictionary } = this.requireLoaded();
    const result = tidy(() => {
      const signed = sub(mul(tensor(face, [1, FACE_SIDE, FACE_SIDE, 3]), 2), 1);
      return div(add(network.call(signed, boxes, dictionary), 1), 2);
    });

    // A copy, since the backend may give the buffer to another tensor once this one is gone.
    const values = new Float32Array(await result.data().finally(() => result.dispose()));
    if (values.some(Number.isNaN)) {
      throw new LimpidError('the model gave NaN. Its weights or its dictionary are damaged.');
    }
    return values;
  }

  requireLoaded(): { network: DFDNet; dictionary: PartDictionary } {
    if (this.loaded === undefined) {
      throw new LimpidError('the model has been disposed of. Create a new one.');
    }
    return this.loaded;
  }

  dispose(): void {
    this.loaded?.network.dispose();
    this.loaded = undefined;
  }
}

/** A new user lacks both files, and is told of both at once. */
async function resolveAll(names: readonly string[], options: ResolveOptions): Promise<string[]> {
  const files: string[] = [];
  const problems: string[] = [];
  for (const name of names) {
    try {
      files.push(await resolveModel(name, faceZoo, options));
    } catch (error) {
      if (!(error instanceof LimpidError)) {
        throw error;
      }
      problems.push(error.message);
    }
  }

  if (problems.length > 0) {
    throw new LimpidError(problems.join('\n'));
  }
  return files;
}
