_base_: liteflownet-level3.yaml

load_from: work_dirs/liteflownet-level3/latest.safetensors

model:
  decoder: { in_channels: { level2: 32 } }
  flow_loss: { weights: { level2: 0.005 } }

train_cfg: { max_iters: 300000, val_interval: 50000 }
optim_wrapper: { optimizer: { lr: 4.0e-5 } }
param_scheduler: { milestones: [120000, 160000, 200000, 240000] }
custom_hooks:
  - { type: LiteFlowNetStageLoadHook, src_level: level3, dst_level: level2 }
