# A station beside the M6 motorway in England, at which one long vehicle in ten stops.
#
# The 24 rates are a tenth of the hourly means of vehicles over 11.6 m, northbound, from 19 June to 9 July 2023
# (88,335 vehicles). The counts are from National Highways' WebTRIS site 7090, through
# github.com/nrennie/national-highways (commit d1076897), under CC BY 4.0. The costs are examples.
name: m6-day
description: "A day of real motorway traffic, in minutes and money."

station:
  slot: 1min
  capacity: 10
  deadline: 30min
  decision: after-arrival
arrivals:
  kind: profile
  slots_per_step: 1h
  rates: [
    11.25/h, 15.48/h, 13.82/h, 14.87/h, 17.12/h, 22.24/h, 26.87/h, 23.72/h,  # from 00:00
    19.20/h, 19.73/h, 20.06/h, 20.18/h, 20.56/h, 21.02/h, 20.84/h, 19.14/h,  # from 08:00
    19.12/h, 16.87/h, 17.74/h, 16.04/h, 12.90/h, 11.03/h, 11.55/h, 11.52/h,  # from 16:00
  ]
costs:
  waiting: 40/h
  expiry: 50
  fuel: {trip_cost: 200, leader_saving: 4.5%, follower_saving: 10%}   # the savings of NACFE's I-80 test

policies: [optimal, deadline, immediate]
simulation: {slots: 30d, replications: 20}
