# CycleGAN at 256 pixels, with MMagic's recipe. The folders trainA and trainB hold the two kinds of
# image, with no pairs. The model calls them A and B.
#   limpid train configs/gan/cyclegan-256.yaml --cfg-options train_dataloader.dataset.data_root=horse2zebra
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/cyclegan-256

model:
  type: CycleGAN
  generator:
    type: ResnetGenerator
    in_channels: 3
    out_channels: 3
    base_channels: 64
    num_blocks: 9
  discriminator:
    type: PatchDiscriminator
    in_channels: 3
    base_channels: 64
    num_conv: 3
    norm_cfg: { type: IN }
  related_domains: [A, B]
  reachable_domains: [A, B]
  default_domain: B
  buffer_size: 50
  loss_config: { cycle_loss_weight: 10, id_loss_weight: 0.5 }

train_dataloader:
  batch_size: 1
  num_workers: 1
  sampler: { type: InfiniteSampler }
  dataset:
    type: UnpairedImageDataset
    data_root: data/cyclegan/horse2zebra
    pipeline:
      - { type: LoadImageFromFile, key: img_A }
      - { type: LoadImageFromFile, key: img_B }
      - { type: Resize, keys: [img_A, img_B], scale: [286, 286], interpolation: bicubic }
      - { type: Crop, keys: [img_A, img_B], crop_size: [256, 256] }
      - { type: Flip, keys: img_A }
      - { type: Flip, keys: img_B }

train_cfg: { type: IterBasedTrainLoop, max_iters: 270000 }

optim_wrapper:
  generators: &adam
    optimizer: { type: Adam, lr: 2.0e-4, betas: [0.5, 0.999] }
  discriminators: *adam

# The rate falls to 0 over the second half.
param_scheduler:
  { type: LinearLR, by_epoch: false, start_factor: 1, end_factor: 0, begin: 135000, end: 270000 }

custom_hooks:
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list:
      type: Translation
      name: translations
      n_samples: 8
      target_keys: [img_A, fake_B, img_B, fake_A]
