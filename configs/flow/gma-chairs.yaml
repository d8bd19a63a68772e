_base_:
  - _base_/models/gma.yaml
  - _base_/data/raft-chairs.yaml
  - _base_/schedules/one-cycle.yaml

train_cfg: { max_iters: 120000 }
optim_wrapper: { optimizer: { lr: 2.5e-4, weight_decay: 1.0e-4 } }
param_scheduler: { eta_max: 2.5e-4, total_steps: 120100 }
