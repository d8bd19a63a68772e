_base_:
  - _base_/models/flownetc.yaml
  - _base_/data/sintel.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/flownetc-chairs/latest.safetensors
