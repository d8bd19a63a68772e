_base_:
  - _base_/models/flownet2-cs.yaml
  - _base_/data/things-subset.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/flownet2-cs-chairs/latest.safetensors
