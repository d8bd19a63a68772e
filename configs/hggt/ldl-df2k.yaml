# LDL on sharpened DF2K and OST: the baseline.
_base_: ldl-positive.yaml

work_dir: work_dirs/hggt-ldl-df2k

model:
  sharpen: [input, pixel, perceptual]

train_dataloader:
  dataset:
    type: OneStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512
