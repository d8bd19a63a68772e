# HINet at each picture's own size on HAdobe5k, with random step crops.
_base_: hinet-raw-iharmony4.yaml

work_dir: work_dirs/hinet-raw-hadobe5k

train_dataloader: &subset
  dataset: { subsets: [HAdobe5k] }
val_dataloader: *subset
test_dataloader: *subset
