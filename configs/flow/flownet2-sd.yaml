_base_:
  - _base_/models/flownet2-sd.yaml
  - _base_/data/sd-hom.yaml
  - _base_/schedules/long.yaml
