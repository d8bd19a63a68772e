# The same clips as windows of five frames, with the ground truth of the middle one.
_base_: reds-clips.yaml

train_dataloader:
  batch_size: 32
  dataset: { type: REDSDataset, num_frame: 5 }

val_dataloader: &windows
  dataset: { type: VideoTestDataset, num_frame: 5, padding: reflection_circle }

test_dataloader: *windows
