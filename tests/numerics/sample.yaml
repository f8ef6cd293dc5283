# Small runs that reach every stepper, shortcut, measure, family and theory. They are short, so that chaos
# has no time to magnify a last digit.
run: null
claims: false
realizations: 1
couplings: {values: [0.7, 2, 5]}
theories: []
simulation: {transient: 2, duration: 4}
subjects:
  - {subject: slow, network: {file: weights.npy}, normalize: mean_input, bold: {file: scan.npy}, tr: 1}
fit: {search: simulation, couplings: [0.5, 0.6, 0.7, 0.8, 0.9], noises: [0.1], duration: 240, transient: 10}
examples:
  stiff:  # takes long steps
    network: {family: spatial, nodes: 20, degree: 10}
    frequencies: {distribution: gaussian, centre: 20, width: 1}
    delays: {mean: 0.005}
    noise: 0.1
    couplings: {unit: absolute, values: [150]}
    simulation: {start: equal, transient: 2, duration: 2}
    theories: []
  plain:
    network: {family: random_directed, nodes: 24, degree: 10}
    theories: [tat, fda, dmft, dpt, dmft_expansion, rotating, fluctuation, pair]
    node_table: true
    spectrum: true
    importance: true
    record: {couplings: [2], samples: 20}
  settling:
    network: {family: regular, nodes: 12, degree: 6}
    couplings: {values: [0, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
    simulation: {transient: null, duration: null}
  continued:
    network: {family: strongly_asymmetric, nodes: 20, degree: 8, keep: 0.3}
    simulation: {protocol: downward, precision: float64, check_step: true, start: equal}
  signs:
    network: {family: regular, nodes: 30, degree: 20}
    signs: {positive: 0.85, drawn: per_pair}
    frequencies: {distribution: gaussian, centre: 3}
    couplings: {values: [3, 5]}
    theories: [tat, fda, rotating]
  lags:
    network: {family: random_undirected, nodes: 20, degree: 10}
    lags: {mean: 0.3, spread: 0.1}
    theories: [rotating]
  hubs_and_outliers:
    network: {family: scale_free, nodes: 600, exponent: 2.3, minimum_degree: 2, maximum_degree: 200}
    frequencies: {distribution: lorentzian}
    couplings: {values: [1, 30]}
    simulation: {transient: 1, duration: 2}
  noise:
    network: {family: regular, nodes: 16, degree: 8}
    noise: 0.3
    theories: [fda, rotating, fluctuation]
  delays:
    network: {family: spatial, nodes: 16, degree: 8}
    frequencies: {centre: 2}
    delays: {mean: 0.1}
    normalize: input
    theories: [rotating]
  brain:
    network: {file: brain.csv, lengths: length}
    frequencies: {file: rates.csv, hertz: true}
    sets: {file: sides.csv}
    connectivity: {file: brain.csv}
    noise: 0.5
    delays: {speed: 5000}
    normalize: mean
    couplings: {unit: absolute, values: [0.5, 4]}
    record: {couplings: [4], samples: 10}
    theories: [pair]
  terms:
    network: {family: spatial, nodes: 16, degree: 8}
    harmonics: [1, 0.3+0.1j]
    forcing: {strength: 0.5, frequency: 0.3, nodes: [0, 1, 2]}
    simulation: {protocol: hysteresis}
  swinging:
    network: {family: regular, nodes: 12, degree: 6}
    inertia: 1
    damping: 0.5
    simulation: {protocol: hysteresis}
    theories: [rotating]
    stability: {coupling: 2, trials: 25, phase_kick: 1, rate_kick: 2, duration: 40, nodes: [0, 5]}
  shaken:
    network: {family: spatial, nodes: 16, degree: 8}
    inertia: 0.5
    noise: 0.1
    delays: {mean: 0.1}
    record: {couplings: [2], samples: 10}
  driven:
    network: {family: spatial, nodes: 16, degree: 8}
    forcing: {strength: 2, frequency: 0.3}
    noise: 0.1
    delays: {mean: 0.1}
    theories: [rotating]
