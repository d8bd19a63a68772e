# Shows in a few seconds that training with positive and negative versions works. Run it from the
# root of the repository:
#   limpid train configs/hggt/smoke.yaml
# Its sets are synthetic and their labels scripted, so its scores say nothing about the method. For
# other sets, add: --cfg-options train_dataloader.dataset.dataroot_all_gt=Train
_base_: [../_base_/runtime.yaml, ../_base_/sr-x4-metrics.yaml]

work_dir: work_dirs/hggt-smoke

model:
  type: hggt.HGGTModel
  network_g: { type: RRDBPSNet, num_feat: 16, num_block: 1, num_grow_ch: 8 }
  network_d: { type: UNetDiscriminatorSN, num_feat: 8 }
  pixel_opt: { type: L1Loss }
  neg_opt: { type: L1Loss, loss_weight: 3 }
  gan_opt: { type: GANLoss, gan_type: vanilla, loss_weight: 0.005 }
  ema_decay: 0.9
  gt_size: 32
  queue_size: 8

train_dataloader:
  batch_size: 4
  num_workers: 1
  sampler: { type: InfiniteSampler }
  dataset:
    type: PosNegGTPosNeg_Dataset
    dataroot_all_gt: test-data/hggt/Train
    use_hflip: true
    use_rot: true

val_dataloader: &photos
  dataset: { type: DownscaledPhotoDataset, folders: test-data/photos, scale: 4 }

test_dataloader: *photos

train_cfg: { type: IterBasedTrainLoop, max_iters: 100, val_interval: 50 }

optim_wrapper:
  generator:
    optimizer: { type: Adam, lr: 3.0e-3, betas: [0.9, 0.99] }
  discriminator:
    optimizer: { type: Adam, lr: 1.0e-3, betas: [0.9, 0.99] }

default_hooks:
  logger: { interval: 20 }
  checkpoint: { interval: 50 }
