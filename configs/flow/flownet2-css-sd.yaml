_base_:
  - _base_/models/flownet2-css.yaml
  - _base_/data/things-subset-sd-hom.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/flownet2-css-things/latest.safetensors

model:
  flow_loss: { p: 1, q: 0.4, eps: 0.01 }
