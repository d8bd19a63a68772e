# The recipe of the bundled kernel space. To train it on other photos:
#   limpid train configs/deblur/limpid-blur-kernels.yaml --cfg-options train_dataloader.dataset.photos=my-photos
_base_: [../_base_/runtime.yaml, _base_/synthetic-validation.yaml]

work_dir: work_dirs/limpid-blur-kernels

model:
  type: KernelSpaceModel
  network: { type: CompactKernelWizard, num_feat: 256, kernel_dim: 24, use_vae: true }
  pixel_loss: { type: PSNRLoss, loss_weight: 0.1 }
  kernel_weight: 1
  # The KL term is summed over the batch, and the others are means.
  kl_weight: 2.5e-4

train_dataloader:
  batch_size: 24
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: SyntheticBlur
    photos: [datasets/T91, datasets/BSDS200]
    size: 80
    # A kernel is the same for every colour, and grey is three times as quick.
    grey: true
    blur_length: [1.5, 29]
    kinds: { sweep: 0.45, shake: 0.46, defocus: 0.07, none: 0.02 }
    linear_light: 0.3
    noise: { sigma: [0.7, 2.5] }

train_cfg: { type: IterBasedTrainLoop, max_iters: 3000, val_interval: 1500 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.5e-3, betas: [0.9, 0.99] }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.02, end: 100 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 100, eta_min: 1.0e-5 }

default_hooks:
  checkpoint: { interval: 500 }
