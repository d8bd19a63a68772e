_base_: _base_/kernel-wizard.yaml

work_dir: work_dirs/kernel-wizard-reds

train_dataloader:
  batch_size: 13
  dataset:
    type: BlurPairs
    sharp: datasets/REDS/train_sharp_wval.lmdb
    blurry: datasets/REDS/train_blur_wval.lmdb
    size: 256
    use_flip: true
    use_rot: true
    exclude_clips: ['000', '011', '015', '020']

param_scheduler: { eta_min: 1.0e-6 }
