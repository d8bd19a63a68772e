model:
  type: FlowNetS
  flow_loss: { type: MultiLevelEPE }
