_base_:
  - _base_/models/liteflownet.yaml
  - _base_/data/kitti.yaml
  - _base_/schedules/fine-500k.yaml

load_from: work_dirs/liteflownet-things/latest.safetensors

model:
  flow_loss: { type: MultiLevelCharbonnierLoss, resize_flow: upsample }

optim_wrapper: { optimizer: { lr: 5.0e-5 } }
