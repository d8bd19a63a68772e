# RRDBPSNet with the pixel loss alone, on DF2K and OST. HGGT starts it from a bicubic model,
# RRDB_bicubic_PSNR.pth. To do so too, name that file in load_from.
_base_: ../_base_/hggt-training.yaml

work_dir: work_dirs/hggt-rrdb-pretrain

model:
  network_g: { type: RRDBPSNet }

train_dataloader:
  dataset:
    type: OneStageDegradation_DF2K_Dataset
    dataroot_all_gt: datasets/DF2K_OST/subimages_512
