# The first of the two stages that train the bundled video model.
_base_: [../_base_/runtime.yaml, ../_base_/sr-x4-metrics.yaml]

work_dir: work_dirs/limpid-video-x4-stage1

model:
  type: basicsr.VideoRecurrentModel
  network_g: { type: CompactVSR, image_pretrained: limpid-x4, flow_pretrained: limpid-flow }
  pixel_opt: { type: L1Loss }

train_dataloader:
  batch_size: 2
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: MovingLayerClips
    photos: [datasets/T91, datasets/BSDS200]
    scale: 4
    size: 128
    frames: 5
    shapes: [0, 2]
    motion: { median: 3, spread: 2.5, max: 32 }
    lighting: 0.01
    jpeg: { prob: 0.12, quality: [60, 95] }
    noise: { prob: 0.08, sigma: [0, 3] }

# Progress is watched on photos that are neither trained on nor scored, in clips longer than those
# of training, which would show an error that builds up.
val_dataloader:
  dataset:
    type: MovingLayerClips
    photos: test-data/photos
    scale: 4
    size: 160
    frames: 20
    length: 6
    shapes: [0, 2]
    motion: { median: 2, spread: 2, max: 8 }

train_cfg: { type: IterBasedTrainLoop, max_iters: 3000, val_interval: 500 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.5e-3, betas: [0.9, 0.99] }
  clip_grad: { max_norm: 0.1 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.05, end: 50 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 50, eta_min: 1.0e-5 }

default_hooks:
  checkpoint: { interval: 250 }
