_base_:
  - _base_/models/liteflownet2.yaml
  - _base_/data/things-subset.yaml
  - _base_/schedules/fine-500k.yaml

load_from: work_dirs/liteflownet2-level3/latest.safetensors

optim_wrapper: { optimizer: { lr: 3.0e-6 } }
