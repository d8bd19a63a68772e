# RAFT's schedule (Teed and Deng, 2020), at the rate of every stage but the first.
_base_: ../runtime.yaml

train_cfg: { max_iters: 100000, val_interval: 10000 }

optim_wrapper:
  optimizer: { type: AdamW, lr: 1.25e-4, weight_decay: 1.0e-5 }
  clip_grad: { max_norm: 1 }

param_scheduler:
  type: OneCycleLR
  by_epoch: false
  eta_max: 1.25e-4
  total_steps: 100100
  pct_start: 0.05
  anneal_strategy: linear
