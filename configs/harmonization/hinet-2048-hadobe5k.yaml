# HINet at 2048 × 2048 on HAdobe5k, with random step crops.
_base_: [_base_/hinet.yaml, _base_/one-cycle.yaml]

work_dir: work_dirs/hinet-2048-hadobe5k

model:
  pixel_loss: { type: MaskedMSE }

train_dataloader:
  batch_size: 6
  num_workers: 8
  drop_last: true
  sampler: { type: DefaultSampler, shuffle: true }
  dataset:
    type: IHarmony4
    data_root: datasets/iHarmony4
    ann_file: IHD_train.txt
    subsets: [HAdobe5k]
    original_resolution: true
    pipeline: [{ type: RandomStepCrop, size: 2048 }]

val_dataloader: &test_set
  num_workers: 2
  dataset:
    type: IHarmony4
    data_root: datasets/iHarmony4
    ann_file: IHD_test.txt
    subsets: [HAdobe5k]
    original_resolution: true
    pipeline: [{ type: ResizeComposite, size: 2048 }]

test_dataloader: *test_set
