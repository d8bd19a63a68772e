import { chain, Module, parameter, uniform } from '@limpid/core/nn';
import {
  add,
  conv2d,
  indexSelect,
  mul,
  remembered,
  reshape,
  sin,
  type Tensor,
  type Tensor4D,
  tidy,
  type Variable,
} from '@limpid/ops';

/** Some of a network's inputs, each as an image. */
export type Inputs<Name extends string> = Partial<Record<Name, Tensor4D>>;

interface Affine {
  readonly weight: Variable;
  readonly bias: Variable;
}

/** A sine layer computes sin(FREQUENCY · (Wx + b)). */
const FREQUENCY = 30;

/**
 * A perceptron with sine activations (Sitzmann et al., 2020), applied to each pixel.
 *
 * Its first layer is a sum with a term for each input. Sampling is linear too, so the term of an
 * input that is sampled from a smaller image can be {@link weigh}ed there, once, and then sampled.
 */
export class Siren<Name extends string> extends Module<[weighed: Tensor4D, others: Inputs<Name>]> {
  private readonly layers: readonly Affine[];
  private readonly columns = new Map<string, number[]>();

  /** `inputs` has the number of channels of each, in order. `widths` ends with the output's. */
  constructor(inputs: Readonly<Record<Name, number>>, widths: readonly number[]) {
    super();
    let total = 0;
    for (const [name, channels] of Object.entries<number>(inputs)) {
      this.columns.set(
        name,
        Array.from({ length: channels }, () => total++),
      );
    }

    this.layers = widths.map((outputs, place) => {
      const fan = place === 0 ? total : widths[place - 1];
      const bound = place === 0 ? 1 / fan : Math.sqrt(6 / fan) / FREQUENCY;
      return {
        weight: parameter([outputs, fan], uniform(-bound, bound)),
        bias: parameter([outputs], uniform(-(fan ** -0.5), fan ** -0.5)),
      };
    });
  }

  /** The first layer's term for these inputs. */
  weigh(inputs: Inputs<Name>): Tensor4D {
    return tidy(() => this.enter(inputs));
  }

  protected forward(weighed: Tensor4D, others: Inputs<Name>): Tensor4D {
    const [first, ...later] = this.layers;
    return chain(weighed, [
      (x) => sin(add(x, this.enter(others, scaled(first.bias)))),
      ...later.map(({ weight, bias }, place) => (x: Tensor4D) => {
        return place === later.length - 1
          ? conv2d(x, asKernel(weight), { bias })
          : sin(conv2d(x, asKernel(scaled(weight)), { bias: scaled(bias) }));
      }),
    ]);
  }

  protected override fields(): [string, Variable][] {
    return this.layers.flatMap(({ weight, bias }, place): [string, Variable][] => {
      const layer = place === this.layers.length - 1 ? `net.${place}` : `net.${place}.linear`;
      return [
        [`${layer}.weight`, weight],
        [`${layer}.bias`, bias],
      ];
    });
  }

  private enter(inputs: Inputs<Name>, bias?: Tensor): Tensor4D {
    const names = Object.keys(inputs);
    const { weight } = this.layers[0];
    const part = remembered(weight, `scaled for ${names.join()}`, () => {
      const columns = names.flatMap((name) => this.columns.get(name)!);
      return mul(indexSelect<Tensor>(weight, 1, columns), FREQUENCY);
    });
    return conv2d(Object.values(inputs as Record<Name, Tensor4D>), asKernel(part), { bias });
  }
}

function scaled(values: Variable): Tensor {
  return remembered(values, 'scaled', () => mul<Tensor>(values, FREQUENCY));
}

function asKernel(matrix: Tensor): Tensor {
  return reshape(matrix, [...matrix.shape, 1, 1]);
}
