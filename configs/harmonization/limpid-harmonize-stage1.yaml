# The first of the two stages of the bundled harmonization model. limpid-harmonize.yaml follows it.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/limpid-harmonize-stage1

model:
  type: HarmonizationModel
  network:
    type: HINet
    base_size: 32
    channels: 8
    max_channels: 16
    hrnet:
      {
        width: 8,
        stem_channels: 8,
        bottlenecks: 1,
        blocks: 1,
        modules: [1],
        ocr_channels: 16,
        region_scale: 12,
      }
    predictor_channels: 80
    mlp_dim: 12
    embedding_dim: 2
    factorize_dim: 6
    content_layers: [1, 1, 1]
    appearance_layers: 1
    table_size: 4
    lut_dim: 5
    lut_hidden: 32
    hand_over: pixelwise
    residual: true
    statistics: true
  start: curves
  # The root keeps the strongest changes from ruling, so the model learns to leave good pictures alone.
  pixel_loss: &loss { type: MaskedMSE, exponent: 0.75, least_area: 3 }
  lut_loss: { <<: *loss, loss_weight: 0.5 }
  train_cfg: { pixel_step: 6 }

train_dataloader:
  batch_size: 48
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: SyntheticComposites
    # BSDS200 counts twice, because it has whole scenes and T91 has close-ups.
    photos: [datasets/T91, datasets/BSDS200, datasets/BSDS200]
    size: 64
    # Mostly objects that stand out, or the model would learn to flatten every edge.
    foregrounds: { segment: 0.45, moved: 0.3, shape: 0.25 }
    candidates: 6
    strength: [0.4, 1.8]

# Progress is watched on photos that are neither trained on nor scored.
val_dataloader:
  dataset: { type: SyntheticComposites, photos: test-data/photos, size: 64, length: 192 }

val_evaluator: { type: HarmonyScores, results: [mlp, lut, composite] }

train_cfg: { type: IterBasedTrainLoop, max_iters: 4000, val_interval: 1000 }

optim_wrapper:
  optimizer: { type: AdamW, lr: 3.0e-3, betas: [0.9, 0.99], weight_decay: 0.05 }
  clip_grad: { max_norm: 1 }
  paramwise_cfg:
    flat_decay_mult: 0
    custom_keys:
      basic_params: { decay_mult: 0, lr_mult: 0.3 }
      # Neighbouring cells must stay alike, or their borders would show in a large picture.
      cont_extraction_net: { lr_mult: 0.03 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.05, end: 50 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 50, eta_min: 1.0e-5 }

default_hooks:
  checkpoint: { interval: 500 }
