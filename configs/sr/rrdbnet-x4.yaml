# BasicSR's recipe for the PSNR model that ESRGAN starts from. Only the network is not MSRResNet's.
_base_: msrresnet-x4.yaml

work_dir: work_dirs/rrdbnet-x4

model:
  network_g: { _delete_: true, type: basicsr.RRDBNet, num_feat: 64, num_block: 23 }
