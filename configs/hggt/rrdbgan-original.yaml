# RRDB-GAN on the original patches: the baseline.
_base_: ../_base_/hggt-gan.yaml

work_dir: work_dirs/hggt-rrdbgan-original
load_from: hggt-rrdb-psnr-x4

model:
  network_g: { type: RRDBPSNet }

train_dataloader:
  dataset:
    type: PosNegGTOriDataset
    dataroot_all_gt: datasets/HGGT/Train
