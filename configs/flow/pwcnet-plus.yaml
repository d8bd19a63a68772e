_base_:
  - _base_/models/pwcnet.yaml
  - _base_/data/sintel-kitti-hd1k.yaml
  - _base_/schedules/restarts.yaml

load_from: work_dirs/pwcnet-things/latest.safetensors

model:
  flow_loss: { p: 1, q: 0.4, eps: 0.01, resize_flow: upsample }

train_cfg: { max_iters: 750000 }
optim_wrapper: { optimizer: { lr: 5.0e-5 } }
param_scheduler:
  milestone_params: [5.0e-5, 3.0e-5, 2.0e-5, 1.0e-5, 5.0e-6]
  milestone_iters: [0, 150000, 300000, 450000, 600000]
  gammas: [0.5, 0.5, 0.5, 0.5, 0.5]
  steps:
    - [45000, 65000, 85000, 95000, 97500, 100000, 110000, 120000, 130000, 140000]
    - [195000, 215000, 235000, 245000, 247500, 250000, 260000, 270000, 280000, 290000]
    - [345000, 365000, 385000, 395000, 397500, 400000, 410000, 420000, 430000, 440000]
    - [495000, 515000, 535000, 545000, 547500, 550000, 560000, 570000, 580000, 590000]
    - [645000, 665000, 685000, 695000, 697500, 700000, 710000, 720000, 730000, 740000]
