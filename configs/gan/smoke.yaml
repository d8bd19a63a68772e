# Shows in a few seconds that training works, with ADA, style mixing and both regularisers:
#   limpid train configs/gan/smoke.yaml
# Its samples get as far as coloured blobs. stylegan2-ada-shapes-32.yaml goes on to shapes.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/gan-smoke

model:
  type: StyleGAN2
  generator:
    type: mmagic.StyleGAN2Generator
    out_size: 16
    style_channels: 32
    num_mlps: 2
    channels: &widths [32, 16, 16]
  discriminator:
    type: ADAStyleGAN2Discriminator
    in_size: 16
    channels: *widths
    data_aug:
      type: ADAAug
      ada_kimg: 20
      aug_pipeline: { xflip: 1, xint: 1, scale: 1, brightness: 1, contrast: 1 }
  ema_config: { type: RampUpEMA, batch_size: 8 }
  loss_config: { r1_loss_weight: 8, norm_mode: HWC, g_reg_weight: 2, g_reg_interval: 8 }

train_dataloader:
  batch_size: 8
  sampler: { type: InfiniteSampler }
  dataset: { type: ShapesDataset, size: 16 }

train_cfg: { type: IterBasedTrainLoop, max_iters: 300 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 5.0e-3, betas: [0, 0.99] }
  discriminator: *adam

default_hooks:
  logger: { interval: 50 }
  checkpoint: { interval: 100 }

custom_hooks:
  - type: VisualizationHook
    interval: 100
    vis_kwargs_list: { type: GAN, name: samples, n_samples: 16 }
