# BasicSR's recipe for RCAN x2. Only the network is not EDSR's.
_base_: edsr-x2.yaml

work_dir: work_dirs/rcan-x2

model:
  network_g: { type: basicsr.RCAN, num_group: 10, num_block: 20, squeeze_factor: 16 }
