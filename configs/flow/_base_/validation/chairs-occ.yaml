val_dataloader:
  - dataset:
      type: FlyingChairsOcc
      data_root: data/FlyingChairsOcc
      test_mode: true

val_evaluator: { type: EndPointError }
