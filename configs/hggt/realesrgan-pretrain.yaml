# Real-ESRNet with HGGT's two milder passes, on sharpened DF2K and OST.
_base_: ../_base_/hggt-training.yaml

work_dir: work_dirs/hggt-realesrgan-pretrain
load_from: basicsr-esrgan-psnr-x4

model:
  network_g: { type: basicsr.RRDBNet }
  queue_size: 180
  sharpen: [input, pixel, perceptual]
  resize_range: [0.9, 1.1]
  noise_range: [1, 8]
  poisson_scale_range: [0.05, 0.5]
  jpeg_range: [85, 95]
  second_pass: { blur_prob: 0.8 }

train_dataloader:
  dataset:
    type: TwoStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512
    blur_kernel_size_max: 3
    blur_sigma: [0.1, 0.6]

optim_wrapper:
  generator:
    optimizer: { lr: 2.0e-4 }

param_scheduler: []
