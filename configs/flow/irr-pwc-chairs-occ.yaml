_base_:
  - _base_/models/irr-pwc.yaml
  - _base_/data/irr-chairs-occ.yaml
  - _base_/schedules/long.yaml

model:
  convention: { channel_order: rgb }

train_cfg: { max_iters: 600000, val_interval: 50000 }
param_scheduler: { milestones: [300000, 400000, 500000] }
custom_hooks: [{ type: EMAHook }]
