# PGGAN from 4 to 128 pixels, with the settings of MMagic's CelebA recipe and the batches of its 8 GPUs.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/pggan-128

model:
  type: PGGAN
  noise_size: 512
  generator: { type: PGGANGenerator, out_scale: 128 }
  discriminator: { type: PGGANDiscriminator, in_scale: 128 }
  nkimgs_per_scale: { 4: 600, 8: 1200, 16: 1200, 32: 1200, 64: 1200, 128: 12000 }
  transition_kimgs: 600
  ema_config: { interval: 1 }

train_dataloader:
  batch_size: 32
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: GrowScaleImgDataset
    data_roots: { 128: datasets/celeba-cropped }
    gpu_samples_per_scale: { 4: 512, 8: 256, 16: 128, 32: 64 }
    len_per_stage: -1
    pipeline:
      - { type: LoadImageFromFile, key: gt }
      - { type: Resize, keys: gt, scale: [128, 128] }
      - { type: Flip, keys: gt }

train_cfg: { type: IterBasedTrainLoop, max_iters: 280000 }

optim_wrapper:
  constructor: PGGANOptimWrapperConstructor
  generator: &adam
    optimizer: { type: Adam, lr: 1.0e-3, betas: [0, 0.99] }
  discriminator: *adam
  lr_schedule:
    generator: &rates { 128: 1.5e-3 }
    discriminator: *rates

custom_hooks:
  - { type: PGGANFetchDataHook }
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list: { type: GAN, name: samples }
