_base_:
  - _base_/models/gma.yaml
  - _base_/data/raft-kitti.yaml
  - _base_/schedules/one-cycle.yaml

load_from: work_dirs/gma-mixed/latest.safetensors

model:
  test_cfg: { iters: 32 }
  flow_loss: { gamma: 0.85 }

train_cfg: { max_iters: 50000, val_interval: 5000 }
param_scheduler: { total_steps: 50100 }
