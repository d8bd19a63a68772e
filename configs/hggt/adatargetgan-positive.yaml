# AdaTarget-GAN towards the positive versions. HGGT starts the locator from
# LOC_DF2K_OST_Blind_PSNR_x4.pth. To do so too, name that file in network_loc's init_cfg.
_base_: ../_base_/hggt-gan.yaml

work_dir: work_dirs/hggt-adatargetgan-positive
load_from: hggt-adatarget-psnr-x4

model:
  network_g: { type: RRDBAdaNet }
  network_loc: { type: LocNet }
  pixel_opt: { type: AdaTargetLoss }
  gt_size: 224
  queue_size: 180

train_dataloader:
  dataset:
    type: PosNegGTPosDataset
    dataroot_all_gt: datasets/HGGT/Train

optim_wrapper:
  generator:
    clip_grad: { max_norm: 0.1 }
  locator:
    optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }
    clip_grad: { max_norm: 0.1 }

param_scheduler:
  - { type: basicsr.MultiStepLR, milestones: [200000], gamma: 0.1 }
