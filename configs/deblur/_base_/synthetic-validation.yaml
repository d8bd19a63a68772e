# Progress is watched on photos that are not trained on, under blurs drawn anew.
val_dataloader: &held_out
  dataset:
    type: SyntheticBlur
    photos: test-data/photos
    size: 256
    length: 24
    blur_length: [5, 21]
    noise: { sigma: [0, 2.5] }

test_dataloader: *held_out

val_evaluator: &scores
  - { type: basicsr.calculate_psnr, name: PSNR, crop_border: 0 }

test_evaluator: *scores
