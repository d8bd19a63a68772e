model:
  type: MaskFlowNet
  maskflownetS:
    freeze_net: true
  flow_loss: { type: MultiLevelEPE }
