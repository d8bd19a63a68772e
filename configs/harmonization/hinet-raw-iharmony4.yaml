# HINet at each picture's own size on all of iHarmony4, with random step crops.
_base_: [_base_/hinet.yaml, _base_/one-cycle.yaml]

work_dir: work_dirs/hinet-raw-iharmony4

model:
  pixel_loss: { type: MaskedMSE }
  test_cfg: { hand_over: pixelwise }

train_dataloader:
  batch_size: 6
  num_workers: 8
  drop_last: true
  sampler: { type: DefaultSampler, shuffle: true }
  dataset:
    type: IHarmony4
    data_root: datasets/iHarmony4
    ann_file: IHD_train.txt
    original_resolution: true
    pipeline: [{ type: RandomStepCrop, size: original }]

val_dataloader: &test_set
  num_workers: 2
  dataset:
    type: IHarmony4
    data_root: datasets/iHarmony4
    ann_file: IHD_test.txt
    original_resolution: true

test_dataloader: *test_set
