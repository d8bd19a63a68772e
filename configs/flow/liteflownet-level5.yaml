_base_: liteflownet-level6.yaml

load_from: work_dirs/liteflownet-level6/latest.safetensors

model:
  decoder: { in_channels: { level5: 128 } }
  flow_loss: { weights: { level5: 0.08 } }

train_cfg: { max_iters: 240000, val_interval: 40000 }
param_scheduler: { milestones: [120000, 160000, 200000] }
custom_hooks:
  - { type: LiteFlowNetStageLoadHook, src_level: level6, dst_level: level5 }
