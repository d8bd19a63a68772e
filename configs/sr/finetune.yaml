# Makes the bundled model sharper on your own photos, in minutes and with no download:
#   limpid train configs/sr/finetune.yaml --cfg-options train_dataloader.dataset.folders=my-photos
# docs/fine-tuning.md is the guide.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/finetune
load_from: limpid-x4

model:
  # Real-ESRGAN's trainer, on plain bicubic pairs. Both losses aim at a sharpened ground truth.
  type: basicsr.RealESRGANModel
  scale: 4
  high_order_degradation: false
  l1_gt_usm: true
  gan_gt_usm: true

  network_g: { type: CompactResNet, num_feat: 48, num_block: 8, upscale: 4 }
  network_d: { type: DetailDiscriminator, num_feat: 16 }
  pixel_opt: { type: L1Loss }
  # More weight gives more texture. Too much gives a fine grid, and the run swings.
  gan_opt: { type: GANLoss, gan_type: vanilla, loss_weight: 0.02 }
  # The generator waits until the discriminator has something to teach it.
  net_d_init_iters: 50
  # The saved weights average the last hundred steps or so, which evens out the contest's swings.
  ema_decay: 0.99

train_dataloader:
  batch_size: 4
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: DownscaledPhotoDataset
    folders: photos
    scale: 4
    gt_size: 64
    use_hflip: true
    use_rot: true

train_cfg: { type: IterBasedTrainLoop, max_iters: 1200 }

optim_wrapper:
  generator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
  discriminator:
    optimizer: { type: Adam, lr: 5.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 2.0e-5 }

default_hooks:
  logger: { interval: 50 }
  checkpoint: { interval: 250 }
