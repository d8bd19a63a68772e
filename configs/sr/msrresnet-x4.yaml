# BasicSR's recipe for MSRResNet x4: a million steps on DIV2K, cut into 480-pixel tiles.
# docs/datasets.md says how to prepare the folders.
_base_: [../_base_/runtime.yaml, ../_base_/sr-x4-metrics.yaml]

work_dir: work_dirs/msrresnet-x4

model:
  type: basicsr.SRModel
  network_g: { type: basicsr.MSRResNet, num_feat: 64, num_block: 16, upscale: 4 }
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_dataloader:
  batch_size: 16
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset:
    type: PairedImageDataset
    name: DIV2K
    dataroot_gt: datasets/DIV2K/DIV2K_train_HR_sub
    dataroot_lq: datasets/DIV2K/DIV2K_train_LR_bicubic/X4_sub
    scale: 4
    gt_size: 128
    use_hflip: true
    use_rot: true

val_dataloader: &set5
  dataset:
    type: PairedImageDataset
    name: Set5
    dataroot_gt: datasets/Set5/GTmod12
    dataroot_lq: datasets/Set5/LRbicx4
    scale: 4

test_dataloader: *set5

train_cfg: { type: IterBasedTrainLoop, max_iters: 1000000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [250000, 250000, 250000, 250000]
    restart_weights: [1, 1, 1, 1]
    eta_min: 1.0e-7
