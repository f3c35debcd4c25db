format: 1
papers: [pond]
formats: [png]
engine: heyoka
tolerance: 1e-13
lanes: 4
resolution: full
chunk: 8
plane_chunks: 2
results: results
baseline: baseline
parameters: {pond: {b: 1.2}}
