_base_: div2k-x4.yaml

train_dataloader:
  dataset: { dataroot_lq: datasets/DIV2K/DIV2K_train_LR_bicubic/X2_sub, scale: 2, gt_size: 96 }

val_dataloader: &set5
  dataset: { dataroot_lq: datasets/Set5/LRbicx2, scale: 2 }

test_dataloader: *set5

val_evaluator: &scores
  - { type: basicsr.calculate_psnr, name: PSNR, crop_border: 2, test_y_channel: true }
  - { type: basicsr.calculate_ssim, name: SSIM, crop_border: 2, test_y_channel: true }

test_evaluator: *scores
