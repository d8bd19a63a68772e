_base_: _base_/kernel-wizard.yaml

work_dir: work_dirs/kernel-wizard-mixed

train_dataloader:
  num_workers: 3
  dataset:
    type: ConcatDataset
    datasets:
      - type: BlurPairs
        sharp: datasets/REDS/train_sharp_wval.lmdb
        blurry: datasets/REDS/train_blur_wval.lmdb
        size: 256
        use_flip: true
        use_rot: true
      - type: RepeatDataset
        times: 10
        dataset:
          type: BlurPairs
          sharp: datasets/GOPRO/train_sharp.lmdb
          blurry: datasets/GOPRO/train_blur_linear.lmdb
          size: 256
          use_flip: true
          use_rot: true
