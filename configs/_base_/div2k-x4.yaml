# Pairs from DIV2K, cut into 480-pixel tiles, with Set5 for scoring.
# docs/datasets.md says how to prepare the folders.
_base_: [runtime.yaml, sr-x4-metrics.yaml]

train_dataloader:
  batch_size: 16
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset:
    type: PairedImageDataset
    name: DIV2K
    dataroot_gt: datasets/DIV2K/DIV2K_train_HR_sub
    dataroot_lq: datasets/DIV2K/DIV2K_train_LR_bicubic/X4_sub
    scale: 4
    gt_size: 128
    use_hflip: true
    use_rot: true

val_dataloader: &set5
  dataset:
    type: PairedImageDataset
    name: Set5
    dataroot_gt: datasets/Set5/GTmod12
    dataroot_lq: datasets/Set5/LRbicx4
    scale: 4

test_dataloader: *set5
