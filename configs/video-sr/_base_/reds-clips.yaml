# Clips from REDS, with its four clips of REDS4 kept back for scoring.
# docs/video-data.md says how to prepare the folders.
_base_: ../../_base_/runtime.yaml

train_dataloader:
  batch_size: 8
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset:
    type: REDSRecurrentDataset
    name: REDS
    dataroot_gt: datasets/REDS/train_sharp
    dataroot_lq: datasets/REDS/train_sharp_bicubic/X4
    val_partition: REDS4
    scale: 4
    num_frame: 15
    gt_size: 256
    use_hflip: true
    use_rot: true

val_dataloader: &reds4
  dataset:
    type: VideoRecurrentTestDataset
    name: REDS4
    dataroot_gt: datasets/REDS/train_sharp
    dataroot_lq: datasets/REDS/train_sharp_bicubic/X4
    val_partition: REDS4
    scale: 4

test_dataloader: *reds4

# Papers score REDS on RGB, with its borders.
val_evaluator:
  - { type: basicsr.calculate_psnr, name: PSNR }

test_evaluator:
  - { type: basicsr.calculate_psnr, name: PSNR }
  - { type: basicsr.calculate_ssim, name: SSIM }
