# SinGAN, with MMagic's recipe, on one image of any size:
#   limpid train configs/gan/singan.yaml --cfg-options train_dataloader.dataset.data_root=photo.jpg
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/singan

model:
  type: SinGAN
  num_scales: &finest 8
  generator: { type: SinGANMultiScaleGenerator, in_channels: 3, out_channels: 3 }
  discriminator: { type: SinGANMultiScaleDiscriminator, in_channels: 3 }
  generator_steps: 3
  discriminator_steps: 3
  iters_per_scale: 2000
  noise_weight_init: 0.1
  lr_scheduler_args: { milestones: [1600], gamma: 0.1 }

train_dataloader:
  dataset:
    type: SinGANDataset
    data_root: data/singan/photo.jpg
    min_size: 25
    max_size: 250
    num_scales: *finest

# (num_scales + 1) * iters_per_scale * discriminator_steps
train_cfg: { type: IterBasedTrainLoop, max_iters: 54000 }

optim_wrapper:
  constructor: SinGANOptimWrapperConstructor
  generator: &adam
    optimizer: { type: Adam, lr: 5.0e-4, betas: [0.5, 0.999] }
  discriminator: *adam

custom_hooks:
  - type: VisualizationHook
    interval: 3000
    vis_kwargs_list: { type: SinGAN, name: samples, n_samples: 9 }
