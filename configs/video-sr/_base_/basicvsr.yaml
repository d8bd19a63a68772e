model:
  type: basicsr.VideoRecurrentModel
  network_g: { type: basicsr.BasicVSR, num_feat: 64, num_block: 30, spynet_path: mmagic-spynet }
  pixel_opt: { type: basicsr.CharbonnierLoss }
  ema_decay: 0.999
  fix_flow: 5000

train_cfg: { type: IterBasedTrainLoop, max_iters: 300000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-4, betas: [0.9, 0.99] }
  paramwise_cfg:
    custom_keys: { spynet: { lr_mult: 0.125 } }

param_scheduler:
  - { type: mmengine.CosineAnnealingLR, by_epoch: false, eta_min: 1.0e-7 }
