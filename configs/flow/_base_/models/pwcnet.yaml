model:
  type: PWCNet
  flow_loss: { type: MultiLevelEPE }
