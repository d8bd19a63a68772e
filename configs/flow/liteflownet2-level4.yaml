_base_: liteflownet2-level5.yaml

load_from: work_dirs/liteflownet2-level5/latest.safetensors

model:
  decoder: { in_channels: { level4: 96 } }
  flow_loss: { weights: { level4: 0.02 } }
