# The recipe of the bundled flow model. To train it on other photos:
#   limpid train configs/flow/limpid-flow.yaml --cfg-options train_dataloader.dataset.photos=my-photos
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/limpid-flow

model:
  type: CompactFlow
  iters: 2
  test_cfg: { iters: 3 }
  # Two iterations halve the weight, as each level doubles the size of an error.
  flow_loss: { type: mmflow.SequenceLoss, gamma: 0.7 }

train_dataloader:
  batch_size: 6
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: MovingLayers
    photos: [datasets/T91, datasets/BSDS200]
    size: 64
    shapes: [1, 4]
    # Larger motions look the same from a coarser level, which has the same weights.
    motion: { median: 2, spread: 2.5, max: 14 }

# Progress is watched on photos that are neither trained on nor scored.
val_dataloader:
  dataset: { type: MovingLayers, photos: test-data/photos, size: 128, length: 24 }

val_evaluator: { type: mmflow.EndPointError }

train_cfg: { type: IterBasedTrainLoop, max_iters: 2500, val_interval: 250 }

optim_wrapper:
  optimizer: { type: Adam, lr: 3.0e-3, betas: [0.9, 0.99] }
  clip_grad: { max_norm: 1 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.05, end: 50 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 50, eta_min: 1.0e-5 }

default_hooks:
  checkpoint: { interval: 250 }
