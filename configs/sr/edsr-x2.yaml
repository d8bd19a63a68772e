# BasicSR's recipe for EDSR-M x2. EDSR-L has num_feat 256, num_block 32 and res_scale 0.1.
_base_: ../_base_/div2k-x2.yaml

work_dir: work_dirs/edsr-x2

model:
  type: basicsr.SRModel
  network_g:
    { type: basicsr.EDSR, num_in_ch: 3, num_out_ch: 3, num_feat: 64, num_block: 16, upscale: 2 }
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 300000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [200000], gamma: 0.5 }
