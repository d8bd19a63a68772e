model:
  type: FlowNetSD
  flow_loss: { type: MultiLevelEPE }
