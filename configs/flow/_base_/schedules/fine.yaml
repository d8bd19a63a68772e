# Follows the long schedule, on harder data.
_base_: long.yaml

train_cfg: { max_iters: 600000, val_interval: 50000 }
optim_wrapper: { optimizer: { lr: 1.0e-5 } }
param_scheduler: { milestones: [200000, 300000, 400000, 500000] }
