model:
  type: MaskFlowNetS
  flow_loss: { type: MultiLevelEPE }
