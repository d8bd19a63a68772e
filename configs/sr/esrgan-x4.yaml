# BasicSR's recipe for ESRGAN x4, which starts from the result of rrdbnet-x4.yaml.
_base_: ../_base_/esrgan-training.yaml

work_dir: work_dirs/esrgan-x4
load_from: work_dirs/rrdbnet-x4/latest.safetensors

model:
  type: basicsr.ESRGANModel
  network_g: { type: basicsr.RRDBNet, num_feat: 64, num_block: 23 }
