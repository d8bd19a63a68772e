# One stage in the growth of a LiteFlowNet.
_base_: long.yaml

train_cfg: { max_iters: 300000, val_interval: 50000 }
param_scheduler: { milestones: [120000, 160000, 200000, 240000] }
