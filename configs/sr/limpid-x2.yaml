# The recipe of the bundled x2 model. Its input has four times the pixels, so it is narrower.
_base_: limpid-x4.yaml

work_dir: work_dirs/limpid-x2

model:
  network_g: { num_feat: 32, upscale: 2 }

train_dataloader:
  batch_size: 10
  dataset:
    folders: [datasets/T91, datasets/BSDS200]
    scale: 2
    gt_size: 64
    shrink: [1, 0.8, 0.6]
    jpeg: { prob: 0.15, quality: [60, 95], levels: 6 }
    noise: { prob: 0.05 }

val_dataloader:
  dataset: { scale: 2 }

test_dataloader:
  dataset: { dataroot_gt: datasets/Set5/x2/HR, dataroot_lq: datasets/Set5/x2/LR, scale: 2 }

val_evaluator: &scores
  - { type: basicsr.calculate_psnr, name: PSNR, crop_border: 2, test_y_channel: true }
  - { type: basicsr.calculate_ssim, name: SSIM, crop_border: 2, test_y_channel: true }

test_evaluator: *scores

train_cfg: { max_iters: 18000 }

optim_wrapper:
  optimizer: { lr: 1.5e-3 }
