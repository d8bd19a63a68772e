# The last stage of the bundled video model, after limpid-video-x4-stage1.yaml. To train on other
# photos, add to each command: --cfg-options train_dataloader.dataset.photos=my-photos
_base_: limpid-video-x4-stage1.yaml

work_dir: work_dirs/limpid-video-x4
load_from: work_dirs/limpid-video-x4-stage1/latest.safetensors

# Short clips learn fast, but hide the errors that build up along a still shot.
train_dataloader:
  batch_size: 1
  dataset:
    size: 80
    frames: 30
    motion: { median: 0.7, spread: 6, max: 12 }
    shake: 1
    lighting: 0.004

train_cfg: { max_iters: 700, val_interval: 350 }

optim_wrapper:
  optimizer: { lr: 4.0e-4 }
