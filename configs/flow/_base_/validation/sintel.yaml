val_dataloader:
  - dataset:
      type: Sintel
      data_root: data/Sintel
      test_mode: true
      pass_style: clean
  - dataset:
      type: Sintel
      data_root: data/Sintel
      test_mode: true
      pass_style: final

val_evaluator: { type: EndPointError }
