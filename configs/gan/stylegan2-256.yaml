# StyleGAN2 at 256 pixels, with the settings of MMagic's FFHQ recipe and the batch of its 8 GPUs.
# The folder holds images of 256×256. At this size a CPU is for fine-tuning, not for all 800,000 steps.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/stylegan2-256

model:
  type: StyleGAN2
  generator: { type: mmagic.StyleGAN2Generator, out_size: 256, style_channels: 512 }
  discriminator: { type: mmagic.StyleGAN2Discriminator, in_size: 256 }
  # A half-life of 10,000 images.
  ema_config: { momentum: 0.0022156 }
  loss_config:
    r1_loss_weight: 80
    r1_interval: 16
    norm_mode: HWC
    g_reg_weight: 8
    g_reg_interval: 4
    pl_batch_shrink: 2

train_dataloader:
  batch_size: 32
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: UnconditionalImageDataset
    data_root: datasets/ffhq/ffhq_256
    pipeline:
      - { type: LoadImageFromFile, key: gt }
      - { type: Flip, keys: gt }

train_cfg: { type: IterBasedTrainLoop, max_iters: 800000 }

# 0.002 r and 0.99^r, where r is 4/5 and 16/17 for the intervals of the two regularisers.
optim_wrapper:
  generator:
    optimizer: { type: Adam, lr: 0.0016, betas: [0, 0.991992] }
  discriminator:
    optimizer: { type: Adam, lr: 0.00188235, betas: [0, 0.990585] }

custom_hooks:
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list: { type: GAN, name: samples }
