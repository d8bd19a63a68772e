_base_:
  - _base_/models/maskflownet.yaml
  - _base_/data/things-subset.yaml
  - _base_/schedules/fine-500k.yaml

load_from: work_dirs/maskflownet-chairs/latest.safetensors
