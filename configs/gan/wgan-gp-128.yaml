# WGAN-GP at 128 pixels, with MMagic's recipe, on a folder of images:
#   limpid train configs/gan/wgan-gp-128.yaml --cfg-options train_dataloader.dataset.data_root=photos
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/wgan-gp-128

model:
  type: WGANGP
  generator: { type: WGANGPGenerator, noise_size: 128, out_scale: 128 }
  discriminator:
    type: WGANGPDiscriminator
    in_channel: 3
    in_scale: 128
    conv_module_cfg: { norm_cfg: { type: GN } }
  discriminator_steps: 5
  loss_config: { gp_loss_weight: 10, gp_norm_mode: HWC }

train_dataloader:
  batch_size: 64
  num_workers: 1
  sampler: { type: InfiniteSampler }
  dataset:
    type: UnconditionalImageDataset
    data_root: data/images
    pipeline:
      - { type: LoadImageFromFile, key: gt }
      - { type: CenterCropLongEdge, keys: gt }
      - { type: Resize, keys: gt, scale: [128, 128], backend: pillow }

train_cfg: { type: IterBasedTrainLoop, max_iters: 160000 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.5, 0.9] }
  discriminator: *adam

custom_hooks:
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list: { type: GAN, name: samples }
