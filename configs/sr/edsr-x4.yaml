# BasicSR's recipe for EDSR-M x4. It starts from the x2 model, which lacks its second enlargement.
_base_: ../_base_/div2k-x4.yaml

work_dir: work_dirs/edsr-x4

load_from: work_dirs/edsr-x2/latest.safetensors
load_options: { strict: false }

train_dataloader:
  dataset: { gt_size: 192 }

model:
  type: basicsr.SRModel
  network_g:
    { type: basicsr.EDSR, num_in_ch: 3, num_out_ch: 3, num_feat: 64, num_block: 16, upscale: 4 }
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 300000, val_interval: 5000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [200000], gamma: 0.5 }
