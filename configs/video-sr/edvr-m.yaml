# BasicSR's recipe for EDVR-M. It adds attention to the result of edvr-m-no-tsa.yaml.
_base_: edvr-m-no-tsa.yaml

work_dir: work_dirs/edvr-m
load_from: work_dirs/edvr-m-no-tsa/latest.safetensors
load_options: { strict: false }

model:
  network_g: { with_tsa: true }
  tsa_iter: 50000

param_scheduler:
  - type: basicsr.CosineAnnealingRestartLR
    periods: [50000, 100000, 150000, 150000, 150000]
    restart_weights: [1, 1, 1, 1, 1]
    eta_min: 1.0e-7
