_base_:
  - _base_/models/flownets.yaml
  - _base_/data/sintel.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/flownets-chairs/latest.safetensors
