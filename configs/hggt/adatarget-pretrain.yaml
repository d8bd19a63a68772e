# AdaTarget with its aligned loss alone, on sharpened DF2K and OST. HGGT starts both networks from
# AdaTarget's bicubic models. To do so too, name them in load_from and network_loc's init_cfg.
_base_: ../_base_/hggt-training.yaml

work_dir: work_dirs/hggt-adatarget-pretrain

model:
  network_g: { type: RRDBAdaNet }
  network_loc: { type: LocNet }
  pixel_opt: { type: AdaTargetLoss }
  gt_size: 140
  queue_size: 180
  sharpen: [input, pixel, perceptual]

train_dataloader:
  dataset:
    type: OneStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512

optim_wrapper:
  generator:
    clip_grad: { max_norm: 0.1 }
  locator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
    clip_grad: { max_norm: 0.1 }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [200000], gamma: 0.1 }
