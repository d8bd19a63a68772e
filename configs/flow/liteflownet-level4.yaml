_base_: liteflownet-level5.yaml

load_from: work_dirs/liteflownet-level5/latest.safetensors

model:
  decoder: { in_channels: { level4: 96 } }
  flow_loss: { weights: { level4: 0.02 } }

custom_hooks:
  - { type: LiteFlowNetStageLoadHook, src_level: level5, dst_level: level4 }
