_base_: kernel-wizard-gopro.yaml

work_dir: work_dirs/kernel-wizard-gopro-vae

model:
  network:
    use_vae: true
    # The extractor's last layers are twice as wide, and start afresh.
    init_cfg:
      type: Pretrained
      checkpoint: work_dirs/kernel-wizard-gopro/latest.safetensors
      strict: false
  kl_weight: 10

train_dataloader:
  batch_size: 8
