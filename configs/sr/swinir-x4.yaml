# BasicSR's recipe for classical SwinIR x4. The batch is that of one of its eight GPUs.
_base_: ../_base_/div2k-x4.yaml

work_dir: work_dirs/swinir-x4

model:
  type: basicsr.SwinIRModel
  network_g:
    type: basicsr.SwinIR
    upscale: 4
    img_size: 48
    window_size: 8
    depths: [6, 6, 6, 6, 6, 6]
    embed_dim: 180
    num_heads: [6, 6, 6, 6, 6, 6]
    mlp_ratio: 2
    upsampler: pixelshuffle
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_dataloader:
  batch_size: 4
  dataset: { gt_size: 192 }

train_cfg: { type: IterBasedTrainLoop, max_iters: 500000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [250000, 400000, 450000, 475000], gamma: 0.5 }
