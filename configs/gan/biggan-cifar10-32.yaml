# BigGAN on CIFAR-10, with MMagic's recipe. Unpack the dataset's Python version in data/cifar10, then:
#   limpid train configs/gan/biggan-cifar10-32.yaml
# docs/gan-families.md shows how to train it on a folder for each class instead.
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/biggan-cifar10-32

model:
  type: BigGAN
  num_classes: 10
  generator:
    type: BigGANGenerator
    output_scale: 32
    noise_size: 128
    base_channels: 64
    with_shared_embedding: false
    split_noise: false
    sn_style: torch
    sn_eps: 1.0e-8
    init_cfg: { type: N02 }
  discriminator:
    type: BigGANDiscriminator
    input_scale: 32
    base_channels: 64
    sn_style: torch
    sn_eps: 1.0e-8
    init_cfg: { type: N02 }
  discriminator_steps: 4
  ema_config: { momentum: 1.0e-4, start_iter: 1000 }

train_dataloader:
  batch_size: 50
  sampler: { type: InfiniteSampler }
  dataset: { type: CIFAR10, data_root: data/cifar10 }

train_cfg: { type: IterBasedTrainLoop, max_iters: 500000 }

optim_wrapper:
  generator: &adam
    optimizer: { type: Adam, lr: 2.0e-4, betas: [0, 0.999] }
  discriminator: *adam

custom_hooks:
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list: { type: GAN, name: samples, sample_model: ema/orig }
