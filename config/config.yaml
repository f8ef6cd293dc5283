# The paper: Restrepo, Ott and Hunt, Chaos 16, 015107 (2006). README.md explains every key.
seed: 0
results: results
run: null  # all examples
claims: true

# An example may override any key from here to `examples`.
realizations: 10
frequencies: {distribution: parabola, centre: 0, width: 1}
couplings:
  unit: critical
  values: [0.5, 0.7, 0.8, 0.9, 0.95, 1, 1.025, 1.05, 1.075, 1.1, 1.15, 1.2,
           1.25, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3]
simulate: true
simulation: {protocol: independent, precision: float32}
theories: [tat, fda, dmft, dpt, dmft_expansion]
solvers: {}

examples:
  random_directed:  # example (i): s = 2/15
    network: {family: random_directed, nodes: 1500, probability: 0.13333333333333333}
  regular_undirected:  # the control of example (i)
    network: {family: regular, nodes: 1500, degree: 200}
  strongly_asymmetric:  # example (ii): p = 0.1
    network: {family: strongly_asymmetric, nodes: 1500, degree: 400, keep: 0.1}
  signed:  # example (iii): q = 2/3
    network: {family: regular, nodes: 1500, degree: 400}
    signs: {positive: 0.6666666666666666, drawn: per_pair}
  frustrated:  # example (iv): q = 0.54
    network: {family: regular, nodes: 1500, degree: 400}
    signs: {positive: 0.54, drawn: per_pair}
    simulation: {protocol: upward}  # the paper's; a random start can end in a poorer state
    couplings:
      values: [0.5, 0.8, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.25,
               2.5, 2.75, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12]
  signed_directed:  # entries 1, -1 and 0 with probabilities 8/45, 4/45 and 11/15
    network: {family: random_directed, nodes: 1500, probability: 0.26666666666666666}
    signs: {positive: 0.6666666666666666, drawn: per_edge}
    spectrum: true
  spatial:  # past the paper: a made-up brain at 40 Hz, over coupling (1/s) and mean delay (s)
    extension: true
    realizations: 1
    network: {family: spatial, nodes: 90, degree: 30}
    normalize: mean
    frequencies: {distribution: gaussian, centre: 40, width: 1, hertz: true}
    noise: 1
    couplings:
      unit: absolute
      values: [0.1, 0.15, 0.22, 0.33, 0.47, 0.68, 1, 1.5, 2.2, 3.3, 4.7, 6.8, 10, 15, 22, 33]
    sweep: {key: delays.mean, values: [0, 0.002, 0.004, 0.006, 0.008, 0.01, 0.012, 0.014, 0.016, 0.018, 0.02]}
    simulation: {start: equal, transient: 2, duration: 4}
    theories: [fluctuation]

figures:
  figure1: {kind: ensemble_and_single, example: random_directed, theories: [fda, dmft]}
  figure2: {kind: ensemble_and_single, example: strongly_asymmetric, theories: [fda, dmft, dpt]}
  figure3: {kind: signed, example: signed}
  figure4: {kind: signed, example: frustrated}
  figure5: {kind: tracking, example: frustrated, k_over_kc: 8}
  figure6: {kind: spectrum, example: signed_directed}
  regular_undirected: {kind: ensemble_and_single, example: regular_undirected, theories: [fda, dmft]}
  signed_directed: {kind: signed, example: signed_directed}
  frustrated_fluctuation:
    kind: fluctuation_parts
    example: frustrated
    theories: [tat, fluctuation_echo, fluctuation_noise, fluctuation]
    extension: true
  spatial: {kind: map, example: spatial}

style:
  column_width: 3.4
  font_size: 9
  dpi: 250

# Past the paper: `snakemake extensions`.
studies:
  phase_lags:
    figure: phase_lags
    base:
      realizations: 5
      network: {family: random_directed, nodes: 1500, probability: 0.13333333333333333}
      couplings: {values: [0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.25, 2.5, 2.75, 3]}
      theories: [tat, rotating]
    cases:
      uniform: {lags: {mean: 0.5}}
      per_edge: {lags: {mean: 0.5, spread: 1}}
      per_edge_around_zero: {lags: {mean: 0, spread: 1}}
  finite_degree:
    figure: finite_degree
    base:
      realizations: 5
      network: {family: regular, nodes: 1500}
      couplings: {values: [0.6, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.6, 2, 2.5, 3, 4]}
      theories: [tat, fluctuation]
      solvers: {tat: {max_iterations: 800}}
    cases:
      symmetric_signs: {signs: {positive: 0.54, drawn: per_pair}}
      a_sign_each_direction: {signs: {positive: 0.54, drawn: per_edge}}
    sweep: {key: network.degree, values: [100, 200, 400, 800, 1200]}
  sparse:
    figure: sparse
    base:
      realizations: 2
      network: {nodes: 2000}
      couplings: {values: [0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.5, 3]}
      theories: [tat, fluctuation]
    cases:
      regular: {network: {family: regular}}
      random_undirected: {network: {family: random_undirected}}
      random_directed: {network: {family: random_directed}}
    sweep: {key: network.degree, values: [5, 10, 20, 50]}
  scale_free:
    figure: scale_free
    base:
      realizations: 5
      network: {family: scale_free, nodes: 3000, exponent: 2.5, minimum_degree: 30}
      couplings: {values: [0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.6, 2, 2.5, 3]}
      theories: [tat, fda, dmft, rotating, fluctuation]
    cases:
      uncorrelated: {}
      steep_tail: {network: {exponent: 4}}
      few_inputs: {network: {minimum_degree: 4}}
      in_and_out_alike: {network: {node_correlation: 0.9}}
      in_and_out_opposed: {network: {node_correlation: -0.9}}
      assortative: {network: {node_correlation: 0.9, edge_correlation: 0.6}}
      disassortative: {network: {node_correlation: 0.9, edge_correlation: -0.6}}
      assortative_across_edges_only: {network: {edge_correlation: 0.6}}
      a_fifth_negative: {network: {node_correlation: 0.9}, signs: {positive: 0.8, drawn: per_edge}}
      a_third_negative: {network: {node_correlation: 0.9}, signs: {positive: 0.6666666666666666, drawn: per_edge}}
  sign_and_direction:
    figure: sign_and_direction
    base:
      realizations: 5
      network: {family: random_directed, nodes: 1500, probability: 0.26666666666666666}
      couplings: {values: [0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.6, 2, 2.5, 3]}
      theories: [tat, fda, rotating]
      spectrum: true
    cases:
      random_signs: {signs: {drawn: per_edge}}
      signs_by_source: {signs: {drawn: per_source}}
    sweep: {key: signs.positive, values: [0.8, 0.67, 0.6]}
