# BasicSR's recipe for MSRGAN x4, which starts from the result of msrresnet-x4.yaml.
_base_: ../_base_/esrgan-training.yaml

work_dir: work_dirs/msrgan-x4
load_from: work_dirs/msrresnet-x4/latest.safetensors

model:
  type: basicsr.SRGANModel
  network_g: { type: basicsr.MSRResNet, num_feat: 64, num_block: 16, upscale: 4 }
