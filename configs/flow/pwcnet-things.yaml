_base_:
  - _base_/models/pwcnet.yaml
  - _base_/data/things-subset.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/pwcnet-chairs/latest.safetensors
