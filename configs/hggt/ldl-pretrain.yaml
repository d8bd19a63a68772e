# The start of the LDL recipes: RRDBNet with the pixel loss alone, on sharpened DF2K and OST.
_base_: ../_base_/hggt-training.yaml

work_dir: work_dirs/hggt-ldl-pretrain
load_from: basicsr-esrgan-psnr-x4

model:
  network_g: { type: basicsr.RRDBNet }
  queue_size: 180
  sharpen: [input, pixel, perceptual]

train_dataloader:
  dataset:
    type: OneStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512

optim_wrapper:
  generator:
    optimizer: { lr: 2.0e-4 }

param_scheduler: []
