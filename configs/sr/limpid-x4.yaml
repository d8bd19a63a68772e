# The last stage of the bundled x4 model, after limpid-x4-stage1.yaml and limpid-x4-stage2.yaml. To train
# on other photos, add to each command: --cfg-options train_dataloader.dataset.folders=my-photos
_base_: limpid-x4-stage2.yaml

work_dir: work_dirs/limpid-x4
load_from: work_dirs/limpid-x4-stage2/latest.safetensors

# L1 learns faster, but it is the squared error that PSNR measures.
model:
  pixel_opt: { type: MSELoss }

train_dataloader:
  dataset:
    # In a larger crop, fewer pixels lie near an edge and lack their context.
    gt_size: 160
    jpeg: { prob: 0.04 }
    noise: { prob: 0.01 }

train_cfg: { max_iters: 3000 }

optim_wrapper:
  optimizer: { lr: 1.5e-4 }
