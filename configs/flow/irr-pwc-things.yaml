_base_:
  - _base_/models/irr-pwc.yaml
  - _base_/data/irr-things-subset.yaml
  - _base_/schedules/fine.yaml

load_from: work_dirs/irr-pwc-chairs-occ/latest.safetensors

model:
  convention: { channel_order: bgr } # MMFlow changes the order at this stage

train_cfg: { max_iters: 300000 }
param_scheduler: { milestones: [100000, 150000, 200000, 250000] }
custom_hooks: [{ type: EMAHook }]
