# HINet for video. Each frame of HYouTube is a picture by itself.
_base_: [_base_/hinet.yaml, _base_/one-cycle.yaml]

work_dir: work_dirs/hinet-256-hyoutube

train_dataloader:
  batch_size: 16
  num_workers: 8
  drop_last: true
  sampler: { type: DefaultSampler, shuffle: true }
  dataset:
    type: HYouTube
    data_root: datasets/HYouTube
    ann_file: train_list.txt
    pipeline: [{ type: RandomResizedComposite, size: 256 }]

val_dataloader: &test_set
  num_workers: 2
  dataset:
    type: HYouTube
    data_root: datasets/HYouTube
    ann_file: test_list.txt
    pipeline: [{ type: ResizeComposite, size: 256 }]

test_dataloader: *test_set
