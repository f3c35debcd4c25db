extends: model.yaml
parameters: {K: 0.5}
