_base_: fine.yaml

train_cfg: { max_iters: 500000 }
param_scheduler: { milestones: [200000, 300000, 400000] }
