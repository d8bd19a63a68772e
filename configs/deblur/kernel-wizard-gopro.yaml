_base_: _base_/kernel-wizard.yaml

work_dir: work_dirs/kernel-wizard-gopro

train_dataloader:
  dataset:
    type: BlurPairs
    sharp: datasets/GOPRO/train_sharp.lmdb
    blurry: datasets/GOPRO/train_blur_linear.lmdb
    size: 256
    use_flip: true
    use_rot: true
