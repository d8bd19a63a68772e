# The enhancer of version 02: RCAN, trained on less noise and more blur.
_base_: enhance-rcan-01.yaml

work_dir: work_dirs/hggt-enhance-rcan-02

model:
  noise_range: [0.5, 6.5]
  poisson_scale_range: [0.05, 0.45]

train_dataloader:
  dataset: { blur_sigma: [0.5, 1] }
