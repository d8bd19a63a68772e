# How papers score x4 super-resolution: the Y channel of the 8-bit output, less 4 pixels of border.
val_evaluator: &scores
  - { type: basicsr.calculate_psnr, name: PSNR, crop_border: 4, test_y_channel: true }
  - { type: basicsr.calculate_ssim, name: SSIM, crop_border: 4, test_y_channel: true }

test_evaluator: *scores
