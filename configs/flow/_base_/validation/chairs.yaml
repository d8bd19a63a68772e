val_dataloader:
  - dataset:
      type: FlyingChairs
      data_root: data/FlyingChairs_release
      test_mode: true

val_evaluator: { type: EndPointError }
