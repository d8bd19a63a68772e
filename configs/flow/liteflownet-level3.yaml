_base_: liteflownet-level4.yaml

load_from: work_dirs/liteflownet-level4/latest.safetensors

model:
  decoder: { in_channels: { level3: 64 } }
  flow_loss: { weights: { level3: 0.01 } }

optim_wrapper: { optimizer: { lr: 5.0e-5 } }
custom_hooks:
  - { type: LiteFlowNetStageLoadHook, src_level: level4, dst_level: level3 }
