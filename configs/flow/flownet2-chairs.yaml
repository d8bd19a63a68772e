_base_:
  - _base_/models/flownet2.yaml
  - _base_/data/chairs.yaml
  - _base_/schedules/long.yaml

model:
  flownetCSS:
    init_cfg: { type: Pretrained, checkpoint: work_dirs/flownet2-css-sd/latest.safetensors }
  flownetSD:
    init_cfg: { type: Pretrained, checkpoint: work_dirs/flownet2-sd/latest.safetensors }
