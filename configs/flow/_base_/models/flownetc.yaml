model:
  type: FlowNetC
  flow_loss: { type: MultiLevelEPE }
