model:
  type: LiteFlowNet
  flow_loss: { type: MultiLevelEPE }
