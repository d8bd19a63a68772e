_base_: liteflownet2-level4.yaml

load_from: work_dirs/liteflownet2-level4/latest.safetensors

model:
  decoder: { in_channels: { level3: 64 }, extra_training_loss: true }
  flow_loss: { weights: { level3: 0.01, level0: 0.000625 } }

optim_wrapper: { optimizer: { lr: 6.0e-5 } }
