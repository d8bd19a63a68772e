# Shows in under a minute that training works. Run it from the root of the repository:
#   limpid train configs/video-sr/smoke.yaml
# Its clips are filmed from three photos, which it also scores, so its numbers say nothing of others.
_base_: [../_base_/runtime.yaml, ../_base_/sr-x4-metrics.yaml]

work_dir: work_dirs/video-sr-smoke

model:
  type: basicsr.VideoRecurrentModel
  network_g:
    type: CompactVSR
    num_feat: 8
    num_block: 1
    image_pretrained: limpid-x4
    flow_pretrained: limpid-flow
  pixel_opt: { type: basicsr.CharbonnierLoss }

train_dataloader:
  batch_size: 2
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset: &clips
    type: MovingLayerClips
    photos: test-data/photos
    scale: 4
    size: 64
    frames: 3
    motion: { median: 2, spread: 2, max: 8 }

val_dataloader: &scored
  dataset: { <<: *clips, length: 4 }

test_dataloader: *scored

train_cfg: { type: IterBasedTrainLoop, max_iters: 60, val_interval: 20 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-3, betas: [0.9, 0.99] }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 1.0e-5 }

default_hooks:
  logger: { interval: 10 }
  checkpoint: { interval: 20 }
