_base_:
  - _base_/models/flownet2.yaml
  - _base_/data/things-subset.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/flownet2-chairs/latest.safetensors
