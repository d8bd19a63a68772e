# BasicSR's recipe for Real-ESRNet x4, which starts from ESRGAN.
# The batch is that of one of its four GPUs.
_base_: ../_base_/real-esrgan-data.yaml

work_dir: work_dirs/realesrnet-x4
load_from: basicsr-esrgan-x4

model:
  type: basicsr.RealESRNetModel
  network_g: { type: basicsr.RRDBNet, num_feat: 64, num_block: 23 }
  pixel_opt: { type: L1Loss }
  ema_decay: 0.999

train_cfg: { type: IterBasedTrainLoop, max_iters: 1000000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 2.0e-4, betas: [0.9, 0.99] }
