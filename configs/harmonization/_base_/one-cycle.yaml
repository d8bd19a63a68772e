# The optimizer and schedule of every HINet recipe (Chen et al., 2023).
_base_: ../../_base_/runtime.yaml

train_cfg: { type: EpochBasedTrainLoop, max_epochs: 60, val_interval: 1 }

optim_wrapper:
  optimizer: { type: AdamW, lr: 1.0e-4, weight_decay: 0.01 }

# One cycle with no rise: the rate falls along a cosine, while Adam's beta1 goes from 0.85 to 0.95.
param_scheduler:
  - { type: OneCycleLR, by_epoch: false, eta_max: 1.0e-4, pct_start: 0 }
  - type: OneCycleMomentum
    by_epoch: false
    eta_max: 0.85
    pct_start: 0
    div_factor: 0.8947368421052632 # 0.85 / 0.95
    final_div_factor: 1

default_hooks:
  checkpoint: { interval: 1, by_epoch: true, save_best: PSNR }
