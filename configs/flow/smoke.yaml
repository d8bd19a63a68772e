# Shows in seconds that training works. Run it from the root of the repository:
#   limpid train configs/flow/smoke.yaml
# It scores scenes made of the three photos that it trains on, so its numbers say nothing about
# real footage.
_base_: _base_/runtime.yaml

work_dir: work_dirs/flow-smoke

model:
  type: PWCNet
  encoder: { net_type: Small, out_channels: [32], norm_cfg: { type: IN }, act_cfg: null }
  decoder:
    in_channels: { level1: 9 }
    corr_cfg: { type: Correlation, max_displacement: 1 }
    scaled: true
    densefeat_channels: [16, 16, 8]
    post_processor: null
    flow_div: 1 # so that the loss is the end-point error
  flow_loss: { type: MultiLevelEPE, weights: { level1: 1 }, reduction: mean }
  convention: { range: [-1, 1] }
  init_cfg: { type: Xavier, layer: Conv2d, gain: 0.5 }

train_dataloader:
  batch_size: 4
  num_workers: 1
  sampler: { type: InfiniteSampler }
  dataset: &scenes
    type: MovingLayers
    photos: test-data/photos
    size: 32
    motion: { median: 1.5, spread: 1.5, max: 4 }
    shapes: [0, 0]

val_dataloader:
  dataset: { <<: *scenes, size: 64, length: 8 }

val_evaluator: { type: EndPointError }

train_cfg: { max_iters: 200, val_interval: 50 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-2 }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 1.0e-4 }

default_hooks:
  logger: { interval: 20 }
  checkpoint: { interval: 100 }
