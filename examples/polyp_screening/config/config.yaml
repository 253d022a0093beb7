format: 1
seed: 1
studies: [polyp_screening]
settings:
  prediction: {draws: 1000}
