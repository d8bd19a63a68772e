# A small StyleGAN2 with ADA that learns to draw coloured shapes, in about half an hour on one core:
#   limpid train configs/gan/stylegan2-ada-shapes-32.yaml
# It needs no download. docs/gan-training.md shows the result, and how to train it on a folder.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/stylegan2-ada-shapes-32

model:
  type: StyleGAN2
  generator:
    type: mmagic.StyleGAN2Generator
    out_size: 32
    style_channels: 64
    num_mlps: 2
    channels: &widths [64, 64, 32, 32]
    mix_prob: 0
  discriminator:
    type: ADAStyleGAN2Discriminator
    in_size: 32
    channels: *widths
    data_aug:
      type: ADAAug
      aug_pipeline:
        xflip: 1
        rotate90: 1
        xint: 1
        scale: 1
        rotate: 1
        aniso: 1
        xfrac: 1
        brightness: 1
        contrast: 1
        lumaflip: 1
        hue: 1
        saturation: 1
  ema_config: { type: RampUpEMA, ema_kimg: 5, batch_size: 16 }
  loss_config:
    r1_loss_weight: 8
    r1_interval: 16
    norm_mode: HWC
    # Like style mixing, path length is off, as in the ADA paper's tuning for CIFAR-10.
    g_reg_weight: 0

train_dataloader:
  batch_size: 16
  sampler: { type: InfiniteSampler }
  dataset: { type: ShapesDataset, size: 32, length: 2000 }

# Other shapes than those that it trains on.
val_dataloader:
  batch_size: 16
  dataset: { type: ShapesDataset, size: 32, length: 256, seed: 1 }

val_evaluator: { type: SWD, prefix: swd, fake_nums: 256, image_shape: [3, 32, 32] }

train_cfg: { type: IterBasedTrainLoop, max_iters: 8000, val_interval: 500 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 2.5e-3, betas: [0, 0.99] }
  discriminator: *adam

default_hooks:
  checkpoint: { interval: 500 }

custom_hooks:
  - type: VisualizationHook
    interval: 500
    vis_kwargs_list: { type: GAN, name: samples, n_samples: 64 }
