# Real-ESRGAN on sharpened DF2K and OST: the baseline.
_base_: realesrgan-positive.yaml

work_dir: work_dirs/hggt-realesrgan-df2k

model:
  sharpen: [input, pixel, perceptual]

train_dataloader:
  dataset:
    type: TwoStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512
