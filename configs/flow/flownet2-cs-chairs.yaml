_base_:
  - _base_/models/flownet2-cs.yaml
  - _base_/data/chairs.yaml
  - _base_/schedules/long.yaml

model:
  flownetC:
    init_cfg: { type: Pretrained, checkpoint: work_dirs/flownetc-things/latest.safetensors }
