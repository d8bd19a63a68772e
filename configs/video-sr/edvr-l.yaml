# BasicSR's recipe for EDVR-L. It adds attention to the result of edvr-l-no-tsa.yaml.
_base_: edvr-m.yaml

work_dir: work_dirs/edvr-l
load_from: work_dirs/edvr-l-no-tsa/latest.safetensors

model:
  network_g: { num_feat: 128, num_reconstruct_block: 40 }

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [50000, 100000, 150000, 150000, 150000]
    restart_weights: [1, 0.5, 0.5, 0.5, 0.5]
    eta_min: 1.0e-7
