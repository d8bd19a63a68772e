import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race, runSide } from '../race.js';
import { NETWORKS, writeWorkload } from '../workload.js';

type Size = readonly [width: number, height: number];

interface Plan {
  readonly sizes: readonly Size[];
  /** For warming up and for choosing PyTorch's memory format. */
  readonly small: Size;
  readonly withOnnx?: boolean;
}

const VIDEO_FRAMES: Plan = {
  sizes: [
    [320, 180],
    [960, 540],
  ],
  small: [128, 72],
  withOnnx: true,
};
const QUICK_SIZES: Size[] = [[24, 16]];

/** One whole forward pass, untiled, against PyTorch eager and, if planned, ONNX Runtime. */
function forward(name: keyof typeof NETWORKS, { sizes, small, withOnnx }: Plan): Benchmark {
  return {
    name,
    async *run(options) {
      const torch = ['torch', 'numpy', 'safetensors'];
      const exporter = peerSide('ONNX export', 'export_onnx', [...torch, 'onnx']);
      const sides = [
        limpidSide('forward'),
        peerSide('PyTorch', 'torch_forward', torch),
        ...(withOnnx
          ? [peerSide('ONNX Runtime', 'onnx_forward', ['onnxruntime', 'safetensors'])]
          : []),
      ];

      for (const [width, height] of options.quick ? QUICK_SIZES : sizes) {
        const [smallWidth, smallHeight] = options.quick ? [width, height] : small;
        const shapes = {
          image: { shape: [1, 3, height, width] },
          small: { shape: [1, 3, smallHeight, smallWidth] },
        };
        const workload = await writeWorkload(options.folder, NETWORKS[name], shapes);
        const job = { ...workload, onnx: `${workload.weights}.onnx` };
        if (withOnnx) {
          runSide(exporter, job, { PYTHONWARNINGS: 'ignore' });
        }

        yield race(
          { title: `${name}, ${width}x${height} input`, sides, job, tolerance: 1e-4 },
          options,
        );
      }
    },
  };
}

export const compact = forward('compact', VIDEO_FRAMES);
export const rrdbnet = forward('rrdbnet', VIDEO_FRAMES);
export const edsr = forward('edsr', { sizes: [[320, 180]], small: [128, 72] });
export const rcan = forward('rcan', { sizes: [[224, 126]], small: [64, 36] });
export const swinir = forward('swinir', { sizes: [[160, 96]], small: [48, 32] });
