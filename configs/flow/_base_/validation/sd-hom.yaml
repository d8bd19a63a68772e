val_dataloader:
  - dataset:
      type: ChairsSDHom
      data_root: data/ChairsSDHom
      test_mode: true

val_evaluator: { type: EndPointError }
