# The enhancer of version 01: RCAN, trained on more noise and less blur.
_base_: ../_base_/hggt-gan.yaml

work_dir: work_dirs/hggt-enhance-rcan-01

model:
  network_g: { type: RCANNOUP, num_group: 10, num_block: 20 }
  ema_decay: 0
  scale: 1
  gt_size: 96
  queue_size: 40
  resize_range: [0.9, 1.1]
  noise_range: [6.5, 13]
  poisson_scale_range: [0.45, 0.9]
  gray_noise_prob: 0.1
  jpeg_range: [80, 95]

train_dataloader:
  batch_size: 4
  dataset:
    type: EnhancementDataset
    dataroot_all_gt: datasets/DF2K_OST/multiscale_HR_sub_400
    use_rot: true
    sinc_prob: 0.1
    blur_sigma: [0.1, 0.5]
