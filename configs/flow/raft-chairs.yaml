_base_:
  - _base_/models/raft.yaml
  - _base_/data/raft-chairs.yaml
  - _base_/schedules/one-cycle.yaml

optim_wrapper: { optimizer: { lr: 4.0e-4, weight_decay: 1.0e-4 } }
param_scheduler: { eta_max: 4.0e-4 }
