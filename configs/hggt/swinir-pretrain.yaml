# SwinIR with the pixel loss alone, on DF2K and OST.
_base_: ../_base_/hggt-training.yaml

work_dir: work_dirs/hggt-swinir-pretrain
load_from: swinir-m-classical-df2k-x4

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
    type: OneStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512

optim_wrapper:
  generator:
    optimizer: { lr: 2.0e-4 }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [150000, 240000, 270000, 285000], gamma: 0.5 }
