# Every example plug-in against the optimum. Running this file runs their code.
name: example-policies
station: {capacity: 5, deadline: 10}
arrivals: {kind: bernoulli, probability: 0.3}
costs: {expiry: 20, waiting: 1}
policies:
  - optimal
  - ten_lines.py:patient
  - {use: total_wait.py:TotalWait, share: 0.4}
  - {use: timetable.py:Timetable, period: 6}
  - look_ahead.py:look_ahead
  - estimator.py:Estimator
simulation: {slots: 20000, replications: 10}
