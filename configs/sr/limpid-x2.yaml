# The recipe of the bundled x2 model. Its input has four times the pixels, so it is narrower.
_base_: limpid-x4-stage1.yaml

work_dir: work_dirs/limpid-x2

model:
  network_g: { num_feat: 32, upscale: 2 }

train_dataloader:
  dataset: { scale: 2, gt_size: 64 }

val_dataloader:
  dataset: { scale: 2 }

test_dataloader:
  dataset: { dataroot_gt: datasets/Set5/x2/HR, dataroot_lq: datasets/Set5/x2/LR, scale: 2 }

val_evaluator: &scores
  - { type: basicsr.calculate_psnr, name: PSNR, crop_border: 2, test_y_channel: true }
  - { type: basicsr.calculate_ssim, name: SSIM, crop_border: 2, test_y_channel: true }

test_evaluator: *scores

train_cfg: { max_iters: 18000 }

param_scheduler:
  - { type: LinearLR, by_epoch: false, start_factor: 0.01, end: 300 }
  - { type: CosineAnnealingLR, by_epoch: false, begin: 300, eta_min: 2.0e-6 }
