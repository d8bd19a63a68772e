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
  - dataset:
      type: KITTI2015
      data_root: data/kitti2015
      test_mode: true
      pipeline: [{ type: LoadImageFromFile }, { type: LoadAnnotations, sparse: true }]
  - dataset:
      type: KITTI2012
      data_root: data/kitti2012
      test_mode: true
      pipeline: [{ type: LoadImageFromFile }, { type: LoadAnnotations, sparse: true }]

val_evaluator: [{ type: EndPointError }, { type: FlowOutliers }]
