# Fine-tuning with a rate that starts afresh every 150,000 steps (Sun et al., 2018).
_base_: fine.yaml

train_cfg: { max_iters: 300000 }
optim_wrapper: { optimizer: { lr: 3.0e-5 } }

param_scheduler:
  _delete_: true
  type: MultiStageLR
  milestone_params: [3.0e-5, 2.0e-5]
  milestone_iters: [0, 150000]
  gammas: [0.5, 0.5]
  steps:
    - [45000, 65000, 85000, 95000, 97500, 100000, 110000, 120000, 130000, 140000]
    - [195000, 215000, 235000, 245000, 247500, 250000, 260000, 270000, 280000, 290000]
