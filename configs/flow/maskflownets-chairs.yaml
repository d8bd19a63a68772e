_base_:
  - _base_/models/maskflownets.yaml
  - _base_/data/chairs.yaml
  - _base_/schedules/long.yaml

optim_wrapper: { optimizer: { weight_decay: 0 } }
