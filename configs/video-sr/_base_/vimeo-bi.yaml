# Vimeo-90K's clips of seven frames, mirrored to 14, with bicubic inputs. Vid4 is for scoring.
# docs/video-data.md says how to prepare the folders.
_base_: ../../_base_/runtime.yaml

train_dataloader:
  batch_size: 8
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset:
    type: Vimeo90KRecurrentDataset
    name: Vimeo90K
    dataroot_gt: datasets/vimeo90k/GT
    dataroot_lq: datasets/vimeo90k/BIx4
    meta_info_file: datasets/vimeo90k/sep_trainlist.txt
    scale: 4
    flip_sequence: true
    gt_size: 256
    use_hflip: true
    use_rot: true

val_dataloader: &vid4
  dataset:
    type: VideoRecurrentTestDataset
    name: Vid4
    dataroot_gt: datasets/Vid4/GT
    dataroot_lq: datasets/Vid4/BIx4
    scale: 4

test_dataloader: *vid4

# Papers score Vid4 on the Y channel, with its borders.
val_evaluator:
  - { type: basicsr.calculate_psnr, name: PSNR, test_y_channel: true }

test_evaluator:
  - { type: basicsr.calculate_psnr, name: PSNR, test_y_channel: true }
  - { type: basicsr.calculate_ssim, name: SSIM, test_y_channel: true }
