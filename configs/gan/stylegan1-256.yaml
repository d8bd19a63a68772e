# StyleGAN from 8 to 256 pixels, with the settings of MMagic's FFHQ recipe and the batches of its 8 GPUs.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/stylegan1-256

model:
  type: StyleGAN1
  generator: { type: StyleGAN1Generator, out_size: 256, style_channels: 512 }
  discriminator: { type: StyleGAN1Discriminator, in_size: 256 }
  nkimgs_per_scale: { 8: 1200, 16: 1200, 32: 1200, 64: 1200, 128: 1200, 256: 190000 }
  transition_kimgs: 600
  # A half-life of 10,000 images, at a batch of 32.
  ema_config: { momentum: 0.0022156 }

train_dataloader:
  batch_size: 32
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: GrowScaleImgDataset
    data_roots: { 256: datasets/ffhq/ffhq_256 }
    gpu_samples_per_scale: { 8: 256, 16: 128, 32: 64 }
    len_per_stage: -1
    pipeline:
      - { type: LoadImageFromFile, key: gt }
      - { type: Flip, keys: gt }

train_cfg: { type: IterBasedTrainLoop, max_iters: 670000 }

optim_wrapper:
  constructor: PGGANOptimWrapperConstructor
  generator: &adam
    optimizer: { type: Adam, lr: 1.0e-3, betas: [0, 0.99] }
  discriminator: *adam
  lr_schedule:
    generator: &rates { 128: 1.5e-3, 256: 2.0e-3 }
    discriminator: *rates

custom_hooks:
  - { type: PGGANFetchDataHook }
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list: { type: GAN, name: samples }
