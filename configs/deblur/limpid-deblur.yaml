# The second stage of the bundled deblurrer: the whole network, in colour. It needs the first stage,
# and pairs whose blur has been through the bundled kernel space:
#   limpid train configs/deblur/limpid-deblur-stage1.yaml
#   limpid blur synthesize datasets/BSDS200 -o work_dirs/blur-sources -n 300 --size 128
#   limpid blur augment --sharp work_dirs/blur-sources/sharp --blurry work_dirs/blur-sources/blur \
#     --targets datasets/BSDS200 -o work_dirs/blur-augmented -n 400 --size 128
#   limpid train configs/deblur/limpid-deblur.yaml
_base_: [../_base_/runtime.yaml, _base_/synthetic-validation.yaml]

work_dir: work_dirs/limpid-deblur
load_from: work_dirs/limpid-deblur-stage1/latest.safetensors

model:
  type: DeblurModel
  network: { type: SpectralDeblurrer }
  kernel_weight: 1

train_dataloader:
  batch_size: 12
  num_workers: 0
  sampler: { type: InfiniteSampler }
  dataset:
    type: ConcatDataset
    datasets:
      - type: SyntheticBlur
        photos: [datasets/T91, datasets/BSDS200]
        length: 7600
        size: 128
        zoom: [0.75, 1, 1, 1.4]
        blur_length: [3, 25]
        kinds: { sweep: 0.52, shake: 0.37, defocus: 0.03, none: 0.08 }
        uneven: 0.15
        noise: { prob: 0.7, sigma: [0, 3] }
        jpeg: { prob: 0.12, quality: [70, 98] }
      - type: BlurPairs
        sharp: work_dirs/blur-augmented/sharp
        blurry: work_dirs/blur-augmented/blur
        size: 128
        use_flip: true
        use_rot: true

train_cfg: { type: IterBasedTrainLoop, max_iters: 5000, val_interval: 1000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.2e-3, betas: [0.9, 0.99] }
  paramwise_cfg: { custom_keys: { estimator: { lr_mult: 0.3 } } }
  clip_grad: { max_norm: 5 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.02, end: 100 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 100, eta_min: 3.0e-6 }

default_hooks:
  checkpoint: { interval: 500 }
