import { constant, Conv2d, LayerNorm, Module, normal, parameter } from '@limpid/core/nn';
import type { Shapes } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  broadcastTo,
  concat,
  exp,
  indexSelect,
  matMul,
  mul,
  narrow,
  reshape,
  tensor,
  type Tensor,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';

import { unitLength } from '../distances.js';
import { Transformer } from './clip-transformer.js';

/** One text, as a CLIP tokenizer gives it: with its start and end marks, and any padding. */
export type Tokens = readonly number[];

/** A parameter of the shape that the file gives it. */
function parameterLike(shapes: Shapes, key: string, rank: number): Variable {
  return parameter(shapes.of(key, rank), normal(0, 0.02));
}

function transformerLike(shapes: Shapes, key: string, width: number): Transformer {
  const depth = Math.max(1, shapes.lengthOf(`${key}.resblocks`));
  for (let block = 0; block < depth; block++) {
    shapes.expect(`${key}.resblocks.${block}.mlp.c_fc.weight`, [4 * width, width]);
  }
  return new Transformer(width, depth);
}

/** A vision transformer (Dosovitskiy et al., 2021). */
class ImageEncoder extends Module<[Tensor4D], Tensor> {
  readonly side: number;
  readonly patch: number;
  private readonly conv1: Conv2d;
  private readonly classEmbedding: Variable;
  private readonly positionalEmbedding: Variable;
  private readonly lnPre: LayerNorm<Tensor>;
  private readonly transformer: Transformer;
  private readonly lnPost: LayerNorm<Tensor>;
  private readonly proj: Variable;

  constructor(shapes: Shapes) {
    super();
    const [width, , patch] = shapes.of('visual.conv1.weight', 4);
    this.transformer = transformerLike(shapes, 'visual.transformer', width);
    this.conv1 = new Conv2d(3, width, patch, { stride: patch, padding: 0, bias: false });
    this.classEmbedding = parameterLike(shapes, 'visual.class_embedding', 1);
    this.positionalEmbedding = parameterLike(shapes, 'visual.positional_embedding', 2);
    this.lnPre = new LayerNorm(width);
    this.lnPost = new LayerNorm(width);
    this.proj = parameterLike(shapes, 'visual.proj', 2);
    this.patch = patch;
    this.side = patch * Math.round(Math.sqrt(this.positionalEmbedding.shape[0] - 1));
  }

  protected forward(images: Tensor4D): Tensor {
    const patches = this.conv1.call(images);
    const [batch, rows, columns, width] = patches.shape;
    const tokens = concat(
      [
        broadcastTo(this.classEmbedding, [batch, 1, width]),
        reshape(patches, [batch, rows * columns, width]),
      ],
      1,
    );

    const encoded = this.transformer.call(this.lnPre.call(add(tokens, this.positionalEmbedding)));
    return matMul(this.lnPost.call(reshape(narrow(encoded, 1, 0, 1), [batch, width])), this.proj);
  }
}

/** CLIP (Radford et al., 2021), of the sizes that a file has. It scores each image with each text. */
export class Clip extends Module<[images: Tensor4D, texts: readonly Tokens[]], Tensor> {
  readonly visual: ImageEncoder;
  private readonly tokenEmbedding: Map<'weight', Variable>;
  private readonly positionalEmbedding: Variable;
  private readonly transformer: Transformer;
  private readonly lnFinal: LayerNorm<Tensor>;
  private readonly textProjection: Variable;
  private readonly logitScale = parameter([], constant(0));

  constructor(shapes: Shapes) {
    super();
    const [width] = shapes.of('ln_final.weight', 1);
    this.visual = new ImageEncoder(shapes);
    this.tokenEmbedding = new Map([['weight', parameterLike(shapes, 'token_embedding.weight', 2)]]);
    this.positionalEmbedding = parameterLike(shapes, 'positional_embedding', 2);
    this.transformer = transformerLike(shapes, 'transformer', width);
    this.lnFinal = new LayerNorm(width);
    this.textProjection = parameterLike(shapes, 'text_projection', 2);
  }

  protected forward(images: Tensor4D, texts: readonly Tokens[]): Tensor {
    const described = unitLength(
      concat(
        texts.map((text) => this.encodeText(text)),
        0,
      ),
    );
    const seen = unitLength(this.visual.call(images));
    return mul(matMul(seen, described, { transposeB: true }), exp(this.logitScale));
  }

  private encodeText(text: Tokens): Tensor {
    const table = this.tokenEmbedding.get('weight')!;
    const [vocabulary, width] = table.shape as [number, number];
    // The end mark is the highest token. No token sees a later one, so the padding can be left out.
    const length = text.indexOf(vocabulary - 1) + 1;
    const longest = this.positionalEmbedding.shape[0];
    const isKnown = (id: number): boolean => Number.isInteger(id) && id >= 0 && id < vocabulary;
    if (length === 0 || length > longest || !text.every(isKnown)) {
      throw new LimpidError(
        `CLIP needs tokens from 0 to ${vocabulary - 1}, with the end mark ${vocabulary - 1} among the first ${longest}. Use a CLIP tokenizer, or shorten the text.`,
      );
    }

    const words = indexSelect<Tensor>(table, 0, text.slice(0, length));
    const tokens = add(words, narrow(this.positionalEmbedding, 0, 0, length));
    const encoded = this.transformer.call(reshape(tokens, [1, length, width]), causalMask(length));
    const summary = reshape(narrow(encoded, 1, length - 1, 1), [1, width]);
    return matMul(this.lnFinal.call(summary), this.textProjection);
  }
}

function causalMask(length: number): Tensor {
  const values = new Float32Array(length * length);
  for (let row = 0; row < length; row++) {
    values.fill(-Infinity, row * length + row + 1, (row + 1) * length);
  }
  return tensor(values, [length, length]);
}
