_base_:
  - _base_/models/maskflownets.yaml
  - _base_/data/things-subset.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/maskflownets-chairs/latest.safetensors

optim_wrapper: { optimizer: { lr: 1.0e-4, weight_decay: 0 } }
