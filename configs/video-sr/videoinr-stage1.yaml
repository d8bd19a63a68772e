# VideoINR's first stage, at a scale of 4. docs/videoinr.md says how to prepare the folders.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/videoinr-stage1

model:
  type: VideoINRModel
  network_g: { type: VideoINR, nf: 64, groups: 8, front_RBs: 5, back_RBs: 40 }
  pixel_opt: { type: basicsr.CharbonnierLoss, reduction: sum, eps: 1.0e-6 }

train_dataloader:
  batch_size: 24
  num_workers: 3
  sampler: { type: InfiniteSampler }
  dataset:
    type: Adobe240Dataset
    dataroot_gt: datasets/adobe240/train
    scale: 4
    lq_size: 32
    num_targets: 1
    use_hflip: true
    use_rot: true

# The authors do not validate. This scores all nine frames of a pair, once a second.
val_dataloader:
  dataset: { type: Adobe240Dataset, dataroot_gt: datasets/adobe240/valid, scale: 4, stride: 240 }

test_dataloader:
  dataset: { type: Adobe240Dataset, dataroot_gt: datasets/adobe240/test, scale: 4, stride: 8 }

val_evaluator: &scores
  - { type: basicsr.calculate_psnr, name: PSNR, crop_border: 0, test_y_channel: true }
  - { type: basicsr.calculate_ssim, name: SSIM, crop_border: 0, test_y_channel: true }

test_evaluator: *scores

train_cfg: { type: IterBasedTrainLoop, max_iters: 450000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [150000, 150000, 150000]
    restart_weights: [1, 1, 1]
    eta_min: 1.0e-7
