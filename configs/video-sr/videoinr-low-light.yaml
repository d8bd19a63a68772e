# VideoINR+: the inputs are dim and noisy, and the targets are not.
# For noise alone, set low_light to { gamma: 1, offset: 0, gain: 1, saturation: 1 }.
_base_: videoinr-stage1.yaml

work_dir: work_dirs/videoinr-low-light

train_dataloader: &dark
  dataset:
    low_light:
      gamma: [1.8, 3.3]
      shot_noise: 0.01
      read_noise: 0.05
      offset: [0.035, 0.065]
      gain: [0.3, 0.4]
      saturation: [0.6, 0.8]

val_dataloader: *dark
test_dataloader: *dark

train_cfg: { max_iters: 60000 }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [15000, 15000, 15000, 15000]
    restart_weights: [1, 1, 1, 1]
    eta_min: 1.0e-7
