_base_:
  - _base_/models/raft.yaml
  - _base_/data/raft-mixed.yaml
  - _base_/schedules/one-cycle.yaml

load_from: work_dirs/raft-things/latest.safetensors

model:
  freeze_bn: true
  test_cfg: { iters: 32 }
  flow_loss: { gamma: 0.85 }
