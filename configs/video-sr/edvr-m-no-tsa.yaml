# BasicSR's recipe for EDVR-M without attention, on REDS.
_base_: _base_/reds-windows.yaml

work_dir: work_dirs/edvr-m-no-tsa

model:
  type: basicsr.EDVRModel
  network_g: { type: basicsr.EDVR, num_feat: 64, num_reconstruct_block: 10, with_tsa: false }
  pixel_opt: { type: basicsr.CharbonnierLoss, reduction: sum }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 600000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 4.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [150000, 150000, 150000, 150000]
    restart_weights: [1, 1, 1, 1]
    eta_min: 1.0e-7
