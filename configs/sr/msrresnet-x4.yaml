# BasicSR's recipe for MSRResNet x4: a million steps on DIV2K.
_base_: ../_base_/div2k-x4.yaml

work_dir: work_dirs/msrresnet-x4

model:
  type: basicsr.SRModel
  network_g: { type: basicsr.MSRResNet, num_feat: 64, num_block: 16, upscale: 4 }
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 1000000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [250000, 250000, 250000, 250000]
    restart_weights: [1, 1, 1, 1]
    eta_min: 1.0e-7
