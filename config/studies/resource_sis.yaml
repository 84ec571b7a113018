title: Self-awareness and resource allocation (r-SIS)
publication:
  citation: >-
    X. Chen, Q. Liu, R. Wang, Q. Li and W. Wang, Self-awareness based resource allocation strategy
    for containment of epidemic spreading, Complexity 2020, 3256415; arXiv:2002.02607.
  picture: fig2
  assumptions:
    - We take μ = 0.1, where the paper prints 0.01, which would put its thresholds ten times lower than it draws them.
    - The paper gives no q0. We take 0.8 from its companion on r-SEIR, which puts the optimum where the paper has it.
    - The power law alone does not give the stated mean degree of 8, so we add or remove stubs at random until it does.
    - Our threshold is the λ at which half the runs break out. The paper takes the peak of χ, which drifts down as runs are added.
  fingerprints:
    curves: p137553f
    optimum: p073c931
    evolution: p4f0171e
    snapshot: pdb7389f
    topology: p16e1eed
    printed_mu: pbb1b5bc
symbols:
  beta: \lambda
  infection: \langle\tilde\lambda\rangle
  recovery: \langle r\rangle
  effective_rate: \langle\tilde\lambda\rangle/\langle r\rangle

# docs/replication.md gives the reasons for mu and q0.
model: {name: rsis, mu: 0.1, epsilon: 0.6, q0: 0.8, c: 0.05}
network:
  kind: scale_free
  nodes: &nodes {smoke: 400, quick: 10000}
  exponent: 2.4
  mean_degree: 8
run: {initial_fraction: 0.1, max_time: 1e6}
networks: {smoke: 2, quick: 8, paper: 10}
realizations: {smoke: 4, quick: 5, paper: 50}
theory_points: {smoke: 3, quick: 4, paper: 21}

experiments:
  curves:
    sweep:
      alpha: {smoke: [0.1, 0.5, 0.9], quick: {from: 0.1, to: 0.9, step: 0.1}}
      beta: {from: 0.01, to: 0.05, points: {smoke: 3, quick: 21, paper: 81}}
    threshold: &search {low: 0.005, high: 0.08}
    theory: gdmp

  phase_diagrams:
    networks: 1
    realizations: {smoke: 2, quick: 6, paper: 50}
    precision: {quick: null, full: 0.15} # a tile shows a colour; those at the boundary get all 50
    sweep:
      alpha: {from: 0, to: 1, points: &side {smoke: 4, quick: 41, paper: 200}}
    cases:
      scale-free:
        sweep: {beta: {from: 0, to: 0.05, points: *side}}
      regular:
        network: &regular {kind: random_regular, nodes: *nodes, degree: 8}
        sweep: {beta: {from: 0, to: 0.06, points: *side}}

  optimum:
    sweep:
      alpha:
        smoke: [0.1, 0.5, 0.9]
        quick: {from: 0, to: 0.9, step: 0.1}
        paper: {from: 0, to: 0.9, step: 0.05}
    cases: {scale-free: {}, regular: {network: *regular}}
    threshold: *search
    theory: [gdmp, non_backtracking]

  evolution:
    model: {beta: 0.04}
    sweep: {alpha: [0.1, 0.3, 0.4, 0.48, 0.7, 0.9]}
    realizations: {smoke: 4, quick: 12, paper: 30}
    run:
      max_time: 1000
      times:
        - {from: 1, to: 10, step: 1}
        - {from: 10, to: 50, step: 4}
        - {from: 50, to: 200, step: 6}
        - {from: 200, to: 1000, step: 40}

  snapshot:
    model: {beta: 0.04}
    sweep: {alpha: {from: 0, to: 1, step: {smoke: 0.25, quick: 0.04, paper: 0.02}}}
    realizations: {smoke: 4, quick: 20, paper: 30}
    run: {max_time: 200, times: [200]}

  topology:
    model: {alpha: 0.5}
    sweep: {beta: {from: 0.03, to: 0.05, points: {smoke: 3, quick: 21, paper: 41}}}
    cases:
      γ = 2.4: {}
      γ = 2.8: {network: {exponent: 2.8}}
      γ = 3.2: {network: {exponent: 3.2}}
      random regular: {network: *regular}
    threshold: *search
    theory: gdmp

  printed_mu:
    model: {mu: 0.01, alpha: 0.5}
    threshold: {low: 0.001, high: 0.08}

figures:
  fig1:
    caption: >-
      Final prevalence and susceptibility against the infection rate, for weak (a, b) and strong
      (c, d) awareness. Points are simulated and dashed lines are message passing. The points that
      crowd at each jump come from the threshold search.
    panels:
      - &weak
        experiment: curves
        x: beta
        by: alpha
        where: {alpha: {from: 0.1, to: 0.5}}
        xlim: [0.028, 0.05]
        also: [{theory: gdmp}]
      - {<<: *weak, y: chi, also: [], legend: false}
      - &strong {<<: *weak, where: {alpha: {from: 0.6, to: 0.9}}, xlim: [0.009, 0.05]}
      - {<<: *strong, y: chi, also: [], legend: false}
  fig2:
    caption: >-
      Phase diagram on a scale-free network. Every tile is simulated. The lines are the simulated
      threshold, message passing, and the closed form of the paper's Eq. 23, which has no optimum.
      The mark is where the simulated threshold is highest.
    panels:
      - experiment: phase_diagrams
        x: alpha
        y: beta
        colour: rho
        where: {case: scale-free}
        also: &thresholds
          - {experiment: optimum, y: threshold}
          - {experiment: optimum, y: threshold, theory: gdmp}
          - {experiment: optimum, y: threshold, theory: non_backtracking}
        marks:
          - symbol: &optimal \alpha_\mathrm{opt}
            measure: &highest_threshold
              kind: peak
              experiment: optimum
              x: alpha
              y: threshold
              where: {case: scale-free, alpha: {from: 0.1, to: 0.9}}
        stated: &stated_optimum [{x: 0.48}]
  fig3:
    caption: Prevalence at λ = 0.04, (a) against time and (b) at t = 200 against awareness, with its minimum marked.
    panels:
      - &in_time {experiment: evolution, x: t, by: alpha, log: x}
      - &at_200
        experiment: snapshot
        x: alpha
        where: {t: 200}
        marks:
          - symbol: *optimal
            measure: &least_prevalence
              kind: trough
              experiment: snapshot
              x: alpha
              where: {t: 200, alpha: {from: 0, to: 1}}
        stated: *stated_optimum
        symbol: \rho(t=200)
  fig4:
    caption: >-
      Averages against time at λ = 0.04: donation and infection rate over healthy nodes, infected
      neighbours over all nodes, and recovery over infected nodes. A run with no such node is left out.
      Our (a, b) are the two panes of the paper's (a), and our (c-e) are its (b-d).
    columns: 3
    panels:
      - &early_on {<<: *in_time, y: donation, where: {t: {from: 1, to: 200}}}
      - {<<: *early_on, y: infected_neighbours}
      - {<<: *early_on, y: infection}
      - {<<: *early_on, y: recovery}
      - {<<: *early_on, y: effective_rate, log: xy}
  fig5:
    caption: >-
      The averages of fig4 at t = 200 against awareness, lettered as there. The mark is the least
      prevalence, from fig3(b). At α = 1 nobody recovers, so there is no ratio.
    columns: 3
    panels:
      - {<<: *at_200, symbol: null, y: donation}
      - {<<: *at_200, symbol: null, y: infected_neighbours}
      - {<<: *at_200, symbol: null, y: infection}
      - {<<: *at_200, symbol: null, y: recovery}
      - {<<: *at_200, symbol: null, y: effective_rate, log: y}
  fig6:
    caption: Final prevalence at α = 0.5 on networks of mean degree 8. Dashed lines are message passing.
    panels:
      - {experiment: topology, x: beta, by: case, also: [{theory: gdmp}], xlim: [0.034, 0.048]}
  fig7:
    caption: As fig2, on a random regular network of degree 8. Eq. 23 lies mostly above the plotted range.
    panels:
      - experiment: phase_diagrams
        x: alpha
        y: beta
        colour: rho
        where: {case: regular}
        also: *thresholds
        marks:
          - symbol: *optimal
            measure: {<<: *highest_threshold, where: &on_regular {case: regular, alpha: {from: 0.1, to: 0.9}}}

claims:
  two_end_states:
    says: A run ends with everybody healthy or everybody infected, so the outbreak is abrupt.
    source: Fig. 1(a, c)
    main: true
    measure: {kind: mean, experiment: curves, y: intermediate, where: {alpha: {from: 0.1, to: 0.9}, beta: {from: 0.01, to: 0.05}}}
    expect: zero
  threshold_rises:
    says: The threshold rises from α = 0.1 to 0.5.
    source: Fig. 1(a, b)
    measure: &trend {kind: trend, experiment: curves, x: alpha, y: threshold, where: {alpha: {from: 0.1, to: 0.5}}}
    expect: positive
  threshold_falls:
    says: The threshold falls from α = 0.6 to 0.9.
    source: Fig. 1(c, d)
    measure: {<<: *trend, where: {alpha: {from: 0.6, to: 0.9}}}
    expect: negative
  gdmp_weak_awareness:
    says: Message passing follows the simulated threshold, as the paper implies by drawing the two together.
    source: Figs. 1, 6 and 7
    main: true
    why: >-
      The paper's equations put the expected number of infected neighbours into the gift, which is
      convex in it. So they underestimate recovery, the more so the stronger the awareness. No reading
      of the printed equations that we tried agrees. Averaging over the neighbours' states, and letting
      a node reinfect the one that infected it, brings the theory to the simulation: see the reading
      named averaged.
    part: for α up to 0.5
    calibrated: &which_count the number of neighbours that enters the theory's infection rate
    measure: &agreement
      kind: gap
      experiment: curves
      y: threshold
      theory: gdmp
      where: {alpha: {from: 0.1, to: 0.5}}
      against: {theory: null}
    expect: same
  gdmp_strong_awareness:
    part_of: gdmp_weak_awareness
    part: for α from 0.6
    measure: {<<: *agreement, where: {alpha: {from: 0.6, to: 0.9}}}
    expect: same
  gdmp_on_other_networks:
    part_of: gdmp_weak_awareness
    part: on the four networks
    measure: {<<: *agreement, experiment: topology, where: {}}
    expect: same
  gdmp_order:
    part_of: gdmp_weak_awareness
    part: its order of the networks, random regular against γ = 2.4
    measure: {kind: excess, experiment: topology, y: threshold, theory: gdmp, where: {case: random regular}, against: {where: {case: γ = 2.4}}}
    expect: positive
  gdmp_optimum_on_regular:
    part_of: gdmp_weak_awareness
    part: its optimum on the random regular network
    measure: {<<: *highest_threshold, kind: hump, at: 0.5, theory: gdmp, where: *on_regular}
    expect: positive
  gdmp_optimum:
    says: The theoretical threshold rises to a maximum at the optimum, and then falls.
    source: Fig. 2
    calibrated: *which_count
    measure: {<<: *highest_threshold, kind: hump, at: 0.5, theory: gdmp}
    expect: positive
  optimum:
    says: "There is an optimal awareness: people who are too selfless or too cautious lower the threshold."
    source: Fig. 2
    main: true
    measure: &hump {<<: *highest_threshold, kind: hump, at: 0.5}
    expect: positive
  optimal_awareness:
    says: The optimum lies at α ≈ 0.48.
    source: Figs. 2 and 3(b)
    part: the least prevalence at t = 200
    calibrated: q0
    measure: *least_prevalence
    expect: 0.48
    read: by eye
  threshold_peak:
    part_of: optimal_awareness
    part: the highest threshold
    calibrated: q0
    measure: *highest_threshold
    expect: 0.48
    read: by eye
  selfless_outbreak:
    says: At α = 0.1 and λ = 0.04 everybody ends up infected.
    source: Fig. 3(a)
    figure: fig3
    measure: {kind: value, experiment: curves, where: {alpha: 0.1, beta: 0.04}}
    expect: 1
    edge: {experiment: curves, where: {alpha: 0.1}}
  slower_when_aware:
    says: With more awareness, it takes longer to reach the final state.
    source: Fig. 3(a)
    why: Runs take longest near the threshold, which λ = 0.04 meets on both sides of the optimum.
    measure: {kind: trend, experiment: evolution, x: alpha, y: time, where: {alpha: {from: 0.1, to: 0.9}}}
    expect: positive

  # The paper does not say when its "early stage" is. We take the first step for "initially", and
  # t = 14, the middle of the logarithmic axis, for the stage that follows.
  early_donation:
    says: Initially, the least aware donate most, are infected most easily and recover fastest.
    source: Fig. 4(a-c)
    figure: fig4
    part: donation against α
    measure: &early {kind: trend, experiment: evolution, x: alpha, y: donation, where: {t: 1, alpha: [0.1, 0.48, 0.9]}}
    expect: negative
  early_infection:
    part_of: early_donation
    part: infection against α
    measure: {<<: *early, y: infection}
    expect: negative
  early_recovery:
    part_of: early_donation
    part: recovery against α
    measure: {<<: *early, y: recovery}
    expect: negative
  early_effective_rate_selfless:
    says: Initially, the effective infection rate is lowest at α = 0.1 and highest at α = 0.9.
    source: Fig. 4(d)
    figure: fig4
    part: from α = 0.1 to 0.48
    measure: {<<: *early, y: effective_rate, where: {t: 1, alpha: [0.1, 0.48]}}
    expect: positive
  early_effective_rate:
    part_of: early_effective_rate_selfless
    part: from α = 0.48 to 0.9
    measure: {<<: *early, y: effective_rate, where: {t: 1, alpha: [0.48, 0.9]}}
    expect: positive
  lowest_at_the_optimum:
    slip: true
    says: In the early stage, the effective infection rate is lowest around the optimum.
    source: The text on Fig. 4(d)
    figure: fig4
    why: A paragraph before, the paper says this of α = 0.1, as we find. The optimum undercuts α = 0.1 from about t = 30 on.
    measure: {<<: *early, y: effective_rate, where: {t: 14, alpha: [0.1, 0.48]}}
    expect: negative
  early_neighbours:
    says: Early on, people have most infected neighbours at α = 0.1, and more at α = 0.9 than at the optimum.
    source: Fig. 4(a)
    figure: fig4
    part: from α = 0.1 to 0.9, at t = 14
    measure: {<<: *early, y: infected_neighbours, where: {t: 14, alpha: [0.1, 0.9]}}
    expect: negative
  early_neighbours_cautious:
    part_of: early_neighbours
    part: from α = 0.48 to 0.9, at t = 14
    measure: {<<: *early, y: infected_neighbours, where: {t: 14, alpha: [0.48, 0.9]}}
    expect: positive
  cascade:
    says: The effective infection rate later soars at α = 0.1 and 0.9, and falls at the optimum.
    source: Fig. 4(d)
    figure: fig4
    part: α = 0.1
    measure: &later {kind: trend, experiment: evolution, x: t, y: effective_rate, where: {alpha: 0.1, t: &late {from: 14, to: 200}}}
    expect: positive
  cascade_cautious:
    part_of: cascade
    part: α = 0.9
    measure: {<<: *later, where: {alpha: 0.9, t: *late}}
    expect: positive
  no_cascade:
    part_of: cascade
    part: α = 0.48
    measure: {<<: *later, where: {alpha: 0.48, t: *late}}
    expect: negative
  recovery_peak:
    says: >-
      At t = 200, recovery is fastest and the effective infection rate least around the optimum, where
      donation and infection have a local maximum.
    source: Fig. 5
    figure: fig5
    part: recovery
    measure: {<<: *least_prevalence, kind: peak, y: recovery}
    around: *least_prevalence
    read: roughly
  effective_rate_trough:
    part_of: recovery_peak
    part: effective infection rate
    measure: {<<: *least_prevalence, y: effective_rate, where: &middle {t: 200, alpha: {from: 0.2, to: 0.8}}}
    around: *least_prevalence
    read: roughly
  donation_peak:
    part_of: recovery_peak
    part: donation, and with it infection
    measure: {<<: *least_prevalence, kind: peak, y: donation, where: *middle}
    around: *least_prevalence
    read: roughly

  two_end_states_on_any_network:
    says: The outbreak stays abrupt on every network.
    source: Fig. 6
    measure: {kind: mean, experiment: topology, y: intermediate, where: {beta: {from: 0.03, to: 0.05}}}
    expect: zero
  homogeneity_delays:
    says: The threshold grows with γ, so unequal degrees help the epidemic.
    source: Fig. 6
    main: true
    part: γ = 3.2 against 2.4
    measure: &higher
      kind: excess
      experiment: topology
      y: threshold
      where: {case: γ = 3.2}
      against: {where: {case: γ = 2.4}}
    expect: positive
  regular_delays_most:
    part_of: homogeneity_delays
    part: the random regular network against γ = 3.2
    measure: {<<: *higher, where: {case: random regular}, against: {where: {case: γ = 3.2}}}
    expect: positive
  optimum_on_regular:
    says: The threshold has an optimum on the random regular network too.
    source: Fig. 7
    figure: fig7
    measure: {<<: *hump, where: *on_regular}
    expect: positive

  closed_form_optimum:
    control: true
    says: The closed form of Eq. 23 has an optimum, so it could be the theory that Fig. 2 draws.
    measure: {<<: *hump, theory: non_backtracking}
    expect: positive
  printed_mu:
    control: true
    says: With μ = 0.01, as printed, the threshold lies near 0.04, where the paper works.
    measure: {kind: value, experiment: printed_mu, y: threshold}
    expect: 0.04

readings:
  q0_low: {says: "q0 = 0.6, as the paper gives no value", model: {q0: 0.6}}
  q0_high: {says: "q0 = 1, as the paper gives no value", model: {q0: 1}}
  one_rate_per_node:
    says: Message passing with one infection rate per node, as Eqs. 10 and 12 write it
    claims: &of_the_theory [gdmp_weak_awareness, gdmp_optimum]
    sweep: {beta: null}
    theory: gdmp_node
    measure: {theory: gdmp_node}
  averaged:
    says: Not the paper's equations, but the model's rules averaged over the neighbours' states, with no cavity
    claims: *of_the_theory
    sweep: {beta: null}
    theory: gdmp_averaged_no_cavity
    measure: {theory: gdmp_averaged_no_cavity}
