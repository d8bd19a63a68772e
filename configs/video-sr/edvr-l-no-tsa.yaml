# BasicSR's recipe for EDVR-L without attention, on REDS.
_base_: edvr-m-no-tsa.yaml

work_dir: work_dirs/edvr-l-no-tsa

model:
  network_g: { num_feat: 128, num_reconstruct_block: 40 }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [150000, 150000, 150000, 150000]
    restart_weights: [1, 0.5, 0.5, 0.5]
    eta_min: 1.0e-7
