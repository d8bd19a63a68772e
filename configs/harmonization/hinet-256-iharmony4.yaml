# HINet at low resolution, on all of iHarmony4.
_base_: [_base_/hinet.yaml, _base_/one-cycle.yaml]

work_dir: work_dirs/hinet-256-iharmony4

train_dataloader:
  batch_size: 16
  num_workers: 8
  drop_last: true
  sampler: { type: DefaultSampler, shuffle: true }
  dataset:
    type: IHarmony4
    data_root: datasets/iHarmony4
    ann_file: IHD_train.txt
    pipeline: [{ type: RandomResizedComposite, size: 256 }]

val_dataloader: &test_set
  num_workers: 2
  dataset:
    type: IHarmony4
    data_root: datasets/iHarmony4
    ann_file: IHD_test.txt
    pipeline: [{ type: ResizeComposite, size: 256 }]

test_dataloader: *test_set
