format: 1
seed: 1
studies: [sick_sicker]
settings:
  decision: {draws: 10000, shard: 10000}
