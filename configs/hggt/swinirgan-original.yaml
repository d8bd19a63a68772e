# SwinIR-GAN on the original patches: the baseline.
_base_: ../_base_/hggt-gan.yaml

work_dir: work_dirs/hggt-swinirgan-original
load_from: hggt-swinir-psnr-x4

model:
  network_g:
    type: basicsr.SwinIR
    upscale: 4
    img_size: 64
    window_size: 8
    depths: [6, 6, 6, 6, 6, 6]
    embed_dim: 180
    num_heads: [6, 6, 6, 6, 6, 6]
    mlp_ratio: 2
    upsampler: pixelshuffle
  queue_size: 160

train_dataloader:
  batch_size: 8
  dataset:
    type: PosNegGTOriDataset
    dataroot_all_gt: datasets/HGGT/Train

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [200000, 250000, 275000, 287500], gamma: 0.5 }
