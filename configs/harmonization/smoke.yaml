# Shows in seconds that training works. Run it from the root of the repository:
#   limpid train configs/harmonization/smoke.yaml
# It scores composites made of the three photos that it trains on, so its numbers say nothing about
# real ones. fMSE should end below composite_fMSE.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/harmonization-smoke

model:
  type: HarmonizationModel
  network:
    type: HINet
    base_size: 32
    channels: 4
    max_channels: 8
    hrnet: null
    predictor_channels: 24
    mlp_dim: 6
    embedding_dim: 1
    factorize_dim: 3
    content_layers: [1, 1, 1]
    appearance_layers: 1
    table_size: 2
    lut_dim: 2
    lut_hidden: 16
    hand_over: pixelwise
    residual: true
    statistics: true
  start: curves
  pixel_loss: &loss { type: MaskedMSE, least_area: 3 }
  lut_loss: *loss
  train_cfg: { pixel_step: 4 }

train_dataloader:
  batch_size: 12
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset: &composites
    type: SyntheticComposites
    photos: test-data/photos
    size: 32
    area: [0.1, 0.5]
    foregrounds: { shape: 1 }

val_dataloader:
  dataset: { <<: *composites, length: 32 }

val_evaluator: { type: HarmonyScores, results: [mlp, lut, composite] }

train_cfg: { max_iters: 100, val_interval: 50 }

optim_wrapper:
  optimizer: { type: Adam, lr: 5.0e-3 }

param_scheduler:
  - { type: CosineAnnealingLR, by_epoch: false, eta_min: 1.0e-4 }

default_hooks:
  logger: { interval: 20 }
  checkpoint: { interval: 50 }
