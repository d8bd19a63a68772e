# Real-ESRGAN towards the positive versions.
_base_: ../_base_/hggt-gan.yaml

work_dir: work_dirs/hggt-realesrgan-positive
load_from: hggt-realesrnet-x4

model:
  network_g: { type: basicsr.RRDBNet }
  queue_size: 180
  resize_range: [0.9, 1.1]
  noise_range: [1, 8]
  poisson_scale_range: [0.05, 0.5]
  jpeg_range: [85, 95]
  second_pass: { blur_prob: 0.8 }

train_dataloader:
  dataset:
    type: TwoStageDegradation_PosNegGTPos_Dataset
    dataroot_all_gt: datasets/HGGT/Train
    blur_kernel_size_max: 3
    blur_sigma: [0.1, 0.6]

param_scheduler: []
