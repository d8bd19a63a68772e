_base_:
  - _base_/models/maskflownet.yaml
  - _base_/data/chairs.yaml
  - _base_/schedules/long.yaml

model:
  maskflownetS:
    init_cfg: { type: Pretrained, checkpoint: work_dirs/maskflownets-things/latest.safetensors }

train_cfg: { max_iters: 800000, val_interval: 50000 }
param_scheduler: { milestones: [300000, 500000, 600000, 700000] }
