---
weight_dir: saves
name_load:

common: { unpin: false, batch_size: 1, num_loaders: 0, log_interval: 1, seed: 3 }

train:
  max_epochs: -1
  max_iterations: 4
  save_epochs: -1
  save_iterations: 2
  name_save: streets
  shuffle_train: true
  val_interval: 4

test:
  shuffle_test: false

real_dataset: { name: Cityscapes, filelist: photos.txt }

fake_dataset:
  name: GTA
  train_filelist: rendered.txt
  val_filelist: rendered-val.txt
  test_filelist: rendered-val.txt
  sampling: { type: 'matching', matched_crop_path: matches.csv, crop_weight_path: weights.npz }

generator:
  type: hr
  config:
    encoder_type: ENCODER
    stem_norm: group
    num_stages: 4
    other_norm: group
    gbuffer_norm: RAD
    gbuffer_encoder_norm: residual
    num_gbuffer_layers: 3
  optimizer: { type: adam, learning_rate: 1e-4, adam_beta: 0.5, clip_gradient_norm: 1000 }
  scheduler: { type: 'step', step: 100000, gamma: 0.5 }

discriminator:
  type: ppde
  run_always: false
  config: { norm: group, num_layers: 4, max_dim: 256 }
  optimizer: { type: sgd, learning_rate: 0.01, momentum: 0.9, clip_weights: 0.5 }
  scheduler: { scheduler: cosine, step: 500, step_gamma: 0.5 }

objectives:
  gan: ls
  perceptual: { type: 'lpips_vgg', weight: 5 }
  reg: { weight: 0.03 }
...
