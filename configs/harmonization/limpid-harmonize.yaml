# The recipe of the bundled harmonization model. To train it on other photos:
#   limpid train configs/harmonization/limpid-harmonize-stage1.yaml --cfg-options train_dataloader.dataset.photos=my-photos
#   limpid train configs/harmonization/limpid-harmonize.yaml --cfg-options train_dataloader.dataset.photos=my-photos
# After the first stage, the borders of the content MLPs' cells show faintly on plain surfaces. This
# one decays the weights that tell cells apart, while the rest of the network makes up for them.
_base_: limpid-harmonize-stage1.yaml

work_dir: work_dirs/limpid-harmonize
load_from: work_dirs/limpid-harmonize-stage1/latest.safetensors

randomness: { seed: 1 }

train_cfg: { max_iters: 300, val_interval: 300 }

optim_wrapper:
  optimizer: { lr: 4.0e-4 }
  paramwise_cfg:
    custom_keys:
      cont_extraction_net.4.weight: { lr_mult: 0.03, decay_mult: 100000 }
