_base_:
  - _base_/models/gma.yaml
  - _base_/data/raft-things.yaml
  - _base_/schedules/one-cycle.yaml

load_from: work_dirs/gma-chairs/latest.safetensors

model:
  test_cfg: { iters: 32 }

train_cfg: { max_iters: 120000 }
param_scheduler: { total_steps: 120100 }
