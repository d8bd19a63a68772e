_base_:
  - _base_/models/raft.yaml
  - _base_/data/raft-kitti.yaml
  - _base_/schedules/one-cycle.yaml

load_from: work_dirs/raft-mixed/latest.safetensors

model:
  freeze_bn: true
  test_cfg: { iters: 32 }
  flow_loss: { gamma: 0.85 }

train_cfg: { max_iters: 50000, val_interval: 5000 }
param_scheduler: { total_steps: 50100 }
