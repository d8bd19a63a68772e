# LDL towards the positive versions.
_base_: ../_base_/hggt-gan.yaml

work_dir: work_dirs/hggt-ldl-positive
load_from: hggt-ldl-psnr-x4

model:
  network_g: { type: basicsr.RRDBNet }
  queue_size: 180
  pixel_opt: { loss_weight: 0.01 }
  ldl_opt: { type: L1Loss }

train_dataloader:
  batch_size: 6
  dataset:
    type: PosNegGTPosDataset
    dataroot_all_gt: datasets/HGGT/Train

param_scheduler: []
