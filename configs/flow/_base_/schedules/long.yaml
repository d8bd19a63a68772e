# From scratch, as in FlowNet2 (Ilg et al., 2017).
_base_: ../runtime.yaml

train_cfg: { max_iters: 1200000, val_interval: 100000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-4, weight_decay: 4.0e-4 }

param_scheduler:
  type: MultiStepLR
  by_epoch: false
  gamma: 0.5
  milestones: [400000, 600000, 800000, 1000000]
