import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race, runSide } from '../race.js';
import { NETWORKS, writeWorkload } from '../workload.js';

const SIZES = [
  [320, 180],
  [960, 540],
];
const QUICK_SIZES = [[16, 12]];
/** For warming up and for choosing PyTorch's memory format. */
const SMALL_SIZE = [128, 72];

/** One whole forward pass, untiled, against PyTorch eager and ONNX Runtime. */
function forward(name: keyof typeof NETWORKS): Benchmark {
  return {
    name,
    async *run(options) {
      const torch = ['torch', 'numpy', 'safetensors'];
      const exporter = peerSide('ONNX export', 'export_onnx', [...torch, 'onnx']);
      const sides = [
        limpidSide('forward'),
        peerSide('PyTorch', 'torch_forward', torch),
        peerSide('ONNX Runtime', 'onnx_forward', ['onnxruntime', 'safetensors']),
      ];

      for (const [width, height] of options.quick ? QUICK_SIZES : SIZES) {
        const [smallWidth, smallHeight] = options.quick ? [width, height] : SMALL_SIZE;
        const shapes = {
          image: { shape: [1, 3, height, width] },
          small: { shape: [1, 3, smallHeight, smallWidth] },
        };
        const workload = await writeWorkload(options.folder, NETWORKS[name], shapes);
        const job = { ...workload, onnx: `${workload.weights}.onnx` };
        runSide(exporter, job, { PYTHONWARNINGS: 'ignore' });

        yield race(
          { title: `${name}, ${width}x${height} input`, sides, job, tolerance: 1e-4 },
          options,
        );
      }
    },
  };
}

export const compact = forward('compact');
export const rrdbnet = forward('rrdbnet');
