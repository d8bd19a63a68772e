_base_:
  - _base_/models/flownet2-css.yaml
  - _base_/data/chairs.yaml
  - _base_/schedules/long.yaml

load_from: work_dirs/flownet2-cs-things/latest.safetensors
load_options: { strict: false }
