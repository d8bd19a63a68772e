# The recipe of the bundled x4 model. To train it on other photos:
#   limpid train configs/sr/limpid-x4.yaml --cfg-options train_dataloader.dataset.folders=my-photos
_base_: [../_base_/runtime.yaml, ../_base_/sr-x4-metrics.yaml]

work_dir: work_dirs/limpid-x4

model:
  type: basicsr.SRModel
  network_g: { type: CompactResNet, num_feat: 48, num_block: 8, upscale: 4 }
  pixel_opt: { type: L1Loss }

train_dataloader:
  batch_size: 8
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: DownscaledPhotoDataset
    # T91 is stored without compression and is full of clean edges, so it is drawn twice as often.
    folders: [datasets/T91, datasets/T91, datasets/BSDS200]
    scale: 4
    gt_size: 144
    # Shrunken copies give more kinds of detail, and hide the photos' own JPEG blocks.
    shrink: [1, 0.9, 0.8, 0.7, 0.6]
    use_hflip: true
    use_rot: true
    # Real photos are compressed and noisy. More of either would cost sharpness on clean ones.
    jpeg: { prob: 0.06, quality: [60, 90], levels: 4 }
    noise: { prob: 0.02, sigma: [0, 3] }

# Progress is watched on photos that are neither trained on nor scored.
val_dataloader:
  dataset: { type: DownscaledPhotoDataset, folders: test-data/photos, scale: 4 }

test_dataloader:
  dataset:
    type: basicsr.PairedImageDataset
    name: Set5
    dataroot_gt: datasets/Set5/x4/HR
    dataroot_lq: datasets/Set5/x4/LR
    scale: 4

train_cfg: { type: IterBasedTrainLoop, max_iters: 21000, val_interval: 1500 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.2e-3, betas: [0.9, 0.99] }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.01, end: 300 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 300, eta_min: 2.0e-6 }

default_hooks:
  checkpoint: { interval: 500 }
