# The first stage of the bundled deblurrer: the filter estimator alone, on grey, which is far quicker.
_base_: [../_base_/runtime.yaml, _base_/synthetic-validation.yaml]

work_dir: work_dirs/limpid-deblur-stage1

model:
  type: DeblurModel
  network: { type: SpectralDeblurrer }
  train_refiner: false
  kernel_weight: 2

train_dataloader:
  batch_size: 16
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: SyntheticBlur
    photos: [datasets/T91, datasets/BSDS200]
    size: 128
    grey: true
    # Enlarged copies are soft without being blurred, as most photos are at their full size.
    zoom: [0.75, 1, 1, 1.4]
    blur_length: [2, 27]
    kinds: { sweep: 0.5, shake: 0.36, defocus: 0.04, none: 0.1 }
    uneven: 0.2
    noise: { prob: 0.7, sigma: [0, 3] }
    jpeg: { prob: 0.12, quality: [70, 98] }

train_cfg: { type: IterBasedTrainLoop, max_iters: 7000, val_interval: 1000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-3, betas: [0.9, 0.99] }
  clip_grad: { max_norm: 5 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.02, end: 100 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 100, eta_min: 2.0e-4 }

default_hooks:
  checkpoint: { interval: 500 }
