# Shows in a few seconds that training works. Run it from the root of the repository:
#   limpid train configs/deblur/smoke.yaml
# It scores the three photos that it trains on, so its numbers say nothing about other photos.
_base_: limpid-blur-kernels.yaml

work_dir: work_dirs/deblur-smoke

model:
  network: { num_feat: 64, kernel_dim: 8 }

train_dataloader:
  batch_size: 8
  dataset: { photos: test-data/photos, size: 48, blur_length: [2, 15] }

val_dataloader: &photos
  dataset: { size: 128, length: 6, blur_length: [2, 15] }

test_dataloader: *photos

train_cfg: { max_iters: 200, val_interval: 100 }

optim_wrapper:
  optimizer: { lr: 3.0e-3 }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 1.0e-4 }

default_hooks:
  logger: { interval: 20 }
  checkpoint: { interval: 50 }
