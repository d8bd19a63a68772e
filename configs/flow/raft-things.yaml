_base_:
  - _base_/models/raft.yaml
  - _base_/data/raft-things.yaml
  - _base_/schedules/one-cycle.yaml

load_from: work_dirs/raft-chairs/latest.safetensors

model:
  freeze_bn: true
  test_cfg: { iters: 32 }
